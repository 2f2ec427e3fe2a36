"""Ranks and features from files and objects."""

import gzip

import numpy as np
import pandas as pd
import pytest

import cigam_bayes as cb
from cigam_bayes.io.rank_files import align_ranks, resolve_ranks
from tests.io.samples import as_file, quietly, rows

RANKS = {"Ann": 0.9, "José": 0.25, "NA": 0.5, "007": 0.0}
ITEMS = list(RANKS.items())
SERIES = pd.Series(RANKS)
COMMAS = [(name, str(rank).replace(".", ",")) for name, rank in ITEMS]
GRAPH = cb.Hypergraph([(7, 8), (8, 9)])

FILES = {
    "plain": "node,rank\n" + rows("{},{}", ITEMS),
    "no header": rows("{},{}", ITEMS),
    "spaces": rows("{}  {}", ITEMS),
    "colons": rows("{}: {}", ITEMS),
    "rank first": "RANK\tNAME\n" + rows("{1}\t{0}", ITEMS),
    "rank first, no header": rows("{1} {0}", ITEMS),
    "an unknown header": "Wer,Wie\n" + rows("{},{}", ITEMS),
    "decimal commas": "Name;Rang\n" + rows("{};{};", COMMAS),
    "decimal commas, no header": rows("{};{}", COMMAS),
    "decimal commas and spaces": rows("{} {}", COMMAS),
    "decimal commas in quotes": rows('{},"{}"', COMMAS),
    "a title": "Ranks, May 2020\n\n# checked\nnode,rank\n\n" + rows("{},{}", ITEMS),
    "more columns": "name,age,rank,town\n" + rows("{},3{n},{},Rome", ITEMS),
    "a Series": SERIES.to_csv(),
    "a named Series": SERIES.rename("pagerank").to_csv(),
    "a frame": SERIES.rename_axis("node").reset_index(name="rank").to_csv(),
    "R write.csv": '"","x"\n' + rows('"{}",{}', ITEMS),
    "R write.table": '"x"\n' + rows('"{}" {}', ITEMS),
    "R write.table of a frame": '"name" "rank"\n' + rows('"{n}" "{}" {}', ITEMS),
    "UTF-16": rows("{}\t{}\r", ITEMS).encode("utf-16"),
    "cp1252": rows("{},{}", ITEMS).encode("cp1252"),
    "gzip": gzip.compress(rows("{},{}", ITEMS).encode()),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_of_ranks(name):
    assert quietly(cb.read_ranks, as_file(FILES[name])).to_dict() == RANKS


def test_ranks_from_excel(tmp_path):
    SERIES.rename_axis("Node").to_frame("Rank").to_excel(tmp_path / "r.xlsx", startrow=2)
    assert cb.read_ranks(tmp_path / "r.xlsx").to_dict() == RANKS


@pytest.mark.parametrize(
    "content",
    ["9,0.3\n7,0.1\n8,0.2\n", "9.0 0.3\n7.0 0.1\n8.0 0.2\n", ",0\n9,.3\n7,.1\n8,.2\n"],
)
def test_7_in_a_file_matches_7_and_its_spelling(tmp_path, content):
    (tmp_path / "r.csv").write_text(content)
    for graph in (GRAPH, cb.Hypergraph([("7", "8"), ("8", "9")])):
        assert align_ranks(graph, tmp_path / "r.csv").tolist() == [0.1, 0.2, 0.3]


def test_a_series_or_mapping_is_matched_by_label():
    ranks = {9: 0.3, "8": 0.2, 7.0: 0.1}
    assert align_ranks(GRAPH, ranks).tolist() == [0.1, 0.2, 0.3]
    assert align_ranks(GRAPH, pd.Series(ranks)).tolist() == [0.1, 0.2, 0.3]
    assert align_ranks(cb.Hypergraph([(1, "1")]), {"1": 0, 1: 1}).tolist() == [1, 0]


def test_spare_ranks_are_reported():
    with pytest.warns(cb.InputWarning, match="not nodes: 10"):
        align_ranks(GRAPH, {7: 0, 8: 0, 9: 0, 10: 0})


@pytest.mark.parametrize(
    ("ranks", "message"),
    [
        ({7: 0, 8: 1}, "missing for 1 of the 3 nodes: 9"),
        ({"007": 0, 8: 1, 9: 1}, "nodes: 7. The ranks name '007'"),
        ({7: 0, 8: np.nan, 9: 1}, "node 8 is missing"),
        ({7: 0, 8: 3.2, 9: 1}, r"3.2 of node 8 is outside \[0, 1\]"),
        ({7: 0, 8: "high", 9: 1}, "node 8 is 'high'"),
        (pd.Series([0, 0, 0, 1], [7, 8, 9, 9]), "more than once: 9"),
        ([0.1, 0.2, 0.3], "by label"),
    ],
)
def test_bad_ranks(ranks, message):
    with pytest.raises(cb.InputError, match=message):
        align_ranks(GRAPH, ranks)


def test_a_rank_under_another_case_is_pointed_out():
    with pytest.raises(cb.InputError, match="'Ann' and 'ann' differ only in case"):
        align_ranks(cb.Hypergraph([("Ann", "Bo")]), {"ann": 1, "Bo": 0})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("node,rank\na,0.5\nPeru,3.2\n", "line 3: The rank 3.2 of node 'Peru'.*--scale-ranks"),
        ("node,rank\na,0.5\nb,\n", "line 3: The rank of node 'b' is missing"),
        ("node,rank\na,0.5\nb,0.1\nc,high\n", "line 4: The rank 'high' is not a number"),
        ("node,rank\na,0.5\na,0.7\n", "line 3: The node 'a' is listed more than once"),
        ("node,rank\na,0,5\nb,0,7\n", "line 2: This row has 3 cells"),
        ("a,0,5\nb,0,7\n", "--rank-column"),
        ("node,x,y\na,0.5,1\nb,0.7,0\n", "--rank-column"),
        ("0.5\n0.7\n", "two columns"),
    ],
)
def test_a_bad_file_of_ranks(content, message):
    with pytest.raises(cb.InputError, match=message):
        cb.read_ranks(as_file(content))


def test_scaling():
    scores = {"a": 1, "b": 19, "c": 199}
    assert cb.scale_ranks(scores).tolist() == pytest.approx([0, 0.5, 1])
    read = cb.read_ranks(as_file(rows("{},{}", scores.items())), scale=True, reverse=True)
    assert read.tolist() == pytest.approx([1, 0.5, 0])
    assert resolve_ranks(GRAPH, "degree").to_dict() == {7: 0, 8: 1, 9: 0}
    for bad, message in (({"a": -1, "b": 2}, "negative"), ({"a": 2, "b": 2}, "all equal")):
        with pytest.raises(cb.InputError, match=message):
            cb.scale_ranks(bad)


@pytest.mark.parametrize(
    "content",
    [
        "name,age,income\n007,30,1200.5\nNA,NA,0.25\n",
        '\ufeffStaff\r\n\r\nName;age;income;\r\n007;30;1.200,5;\r\n"NA";;0,25;\r\n',
        ',name,age,town,income\n0,007,30,Rome,"1,200.5"\n1,NA,,Oslo,.25\n',
        '"age" "income"\n"007" 30 1200.5\n"NA" NA 0.25\n',
        "age,income,id\n30,1200.5,007\nn/a,0.25,NA\n",
    ],
)
def test_a_file_of_features(content):
    features = quietly(cb.read_features, as_file(content))
    assert list(features.index) == ["007", "NA"] and list(features) == ["age", "income"]
    np.testing.assert_array_equal(features, [[30, 1200.5], [np.nan, 0.25]])


def test_features_are_chosen_by_name_and_text_is_reported():
    content = "town,age,who,size\nRome,30,a,1\nOslo,40,b,2\n"
    chosen = cb.read_features(as_file(content), label="who", columns="AGE")
    assert chosen.to_dict() == {"age": {"a": 30, "b": 40}}
    with pytest.warns(cb.InputWarning, match="not features: 'town'"):
        cb.read_features(as_file(content), label="who")
