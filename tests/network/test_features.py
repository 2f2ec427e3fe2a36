import numpy as np
import pandas as pd
import pytest

import cigam_bayes as cb
from cigam_bayes.network.features import prepare_features

GRAPH = cb.Hypergraph([("a", "b"), ("b", "c"), ("c", "d")])
TABLE = pd.DataFrame({"x": [1.0, 2, 4, 9], "y": [True, False, True, True]}, index=list("abcd"))


def test_rows_are_matched_by_label_and_scaled_over_the_nodes_alone():
    stranger = pd.DataFrame({"x": [1e6], "y": [False]}, index=["z"])
    features = prepare_features(GRAPH, pd.concat([stranger, TABLE[::-1]]))
    values = TABLE.to_numpy(dtype=float)
    assert features.names == ("x", "y")
    np.testing.assert_allclose(features.values, (values - values.mean(0)) / values.std(0))


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_units_do_not_matter(unit):
    scaled = prepare_features(GRAPH, TABLE["x"] * unit).values
    np.testing.assert_allclose(scaled, prepare_features(GRAPH, TABLE["x"]).values)


def test_numbers_as_text_and_nullable_columns_are_read():
    table = TABLE.assign(x=["1", "2", "4", "9"], y=TABLE["y"].astype("boolean"))
    np.testing.assert_array_equal(*(prepare_features(GRAPH, t).values for t in (table, TABLE)))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE.assign(x=[1, None, 3, None]), "row 'b', 'd' .column 'x'.*impute=True"),
        (TABLE.assign(x=pd.array([1, None, 3, 4], dtype="Int64")), "row 'b'"),
        (TABLE.drop("c"), "no row for node 'c'"),
        (TABLE.reset_index(drop=True), "set_index"),
        (TABLE.assign(same=0.1), "'same' is constant"),
        (TABLE.assign(zero=0), "'zero' is constant"),
        (TABLE.assign(blank=np.nan), "'blank' has no value"),
        (TABLE.assign(x=[1, 2, np.inf, 3]), "'x' of node 'c' is inf"),
        (TABLE.assign(kind=list("uvuv")), "'kind' of node 'a' is 'u'.*get_dummies"),
        (TABLE.assign(day=pd.date_range("2020", periods=4)), "'day' of node 'a'"),
        (pd.concat([TABLE, TABLE["x"]], axis=1), "More than one feature is called 'x'"),
        (pd.concat([TABLE, TABLE[:1]]), "more than once: 'a'"),
        (TABLE[[]], "no column"),
        (TABLE.to_numpy(), "must be a pandas DataFrame"),
    ],
)
def test_bad_tables_are_refused_by_name(table, message):
    with pytest.raises(cb.InputError, match=message):
        prepare_features(GRAPH, table)


def test_labels_left_in_a_column_draw_a_warning():
    table = pd.DataFrame({"id": [2, 0, 1], "x": [1, 5, 2]})
    with pytest.warns(cb.InputWarning, match="set_index"):
        prepare_features(cb.Hypergraph([(0, 1), (1, 2)]), table)


def test_imputation_uses_the_other_columns_in_fits_and_for_new_nodes():
    graph = cb.Hypergraph([(0, 1)], nodes=range(30))
    whole = pd.DataFrame({"x": np.arange(30.0), "y": 1000 - 50 * np.arange(30.0)})
    holed = whole.copy()
    holed.loc[[0, 29], "y"] = np.nan
    features = prepare_features(graph, holed, impute=True)
    assert features.n_imputed == 2
    np.testing.assert_allclose(features.values, prepare_features(graph, whole).values, atol=1e-3)

    new = pd.DataFrame({"y": [np.nan], "x": [3.0], "other": ["ignored"]}, index=["new"])
    np.testing.assert_allclose(features.standardize(new, impute=True)[0], features.values[3], 1e-3)
    with pytest.raises(cb.InputError, match="row 'new'"):
        features.standardize(new)
    with pytest.raises(cb.InputError, match="lack the column 'y'"):
        features.standardize(new[["x"]])
