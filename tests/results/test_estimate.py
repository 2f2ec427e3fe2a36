import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cigam_bayes as cb
from tests.planted import from_features, papers_case


@pytest.fixture(scope="module")
def fitted():
    graph, features, _ = from_features(cb.CIGAM(), 80, [4], seed=0)
    features = features.rename(columns={"age": "<b>age</b>"})
    return cb.CIGAM().optimize(graph, features=features, method="map"), features


def test_criteria_count_the_parameters_of_the_edge_term():
    _, graph, ranks = papers_case(0)
    estimate = cb.CIGAM([0.5, 1]).optimize(graph, ranks)
    assert estimate.n_parameters == 4
    assert estimate.aic == pytest.approx(8 - 2 * estimate.log_likelihood)
    assert estimate.bic - estimate.aic == pytest.approx(4 * (np.log(graph.n_edges) - 2))
    names = ["c[1]", "c[2]", "log_c[1]", "log_c[2]", "lam", "zeta[2]", "zeta[3]"]
    assert estimate.summary().index.tolist() == names
    assert "ζ learned" in repr(estimate)
    assert estimate.weights is None
    with pytest.raises(cb.InputError, match="known ranks"):
        estimate.predict(pd.DataFrame({"x": [1]}))


def test_predict_uses_the_fits_scaling_and_finds_columns_by_name(fitted):
    estimate, features = fitted
    unseen = features.iloc[:2, ::-1].set_axis(["new", "newer"]).assign(remark="ignored")
    predicted = estimate.predict(unseen)
    assert predicted.index.tolist() == ["new", "newer"]
    np.testing.assert_allclose(predicted, estimate.ranks[features.index[:2]])
    with pytest.raises(cb.InputError, match="row 'new', 'newer'"):
        estimate.predict(unseen.assign(noise=np.nan))
    assert estimate.predict(unseen.assign(noise=np.nan), impute=True).between(0, 1).all()


def test_the_notebook_summary_escapes_names(fitted):
    html = fitted[0]._repr_html_()
    assert "weights[&lt;b&gt;age&lt;/b&gt;]" in html
    assert "<b>" not in html


def test_an_optimum_not_reached_is_said_plainly(fitted):
    estimate = fitted[0]
    unreached = replace(estimate, _optimum=replace(estimate._optimum, converged=False))
    assert estimate.notes == ()
    assert "was not reached" in unreached.notes[0]
    assert "was not reached" in repr(unreached)


def test_it_pickles_and_cannot_be_changed_through_what_it_hands_out(fitted):
    estimate = pickle.loads(pickle.dumps(fitted[0]))
    for values in (estimate.ranks, estimate.weights, estimate.zeta, estimate.log_c):
        values[:] = 0
    pd.testing.assert_frame_equal(estimate.summary(), fitted[0].summary())
    pd.testing.assert_series_equal(estimate.ranks, fitted[0].ranks)
