"""One table, a network for each period."""

import re
import warnings
from itertools import permutations

import networkx as nx
import pandas as pd
import pytest

import cigam_bayes as cb
from tests.io.samples import as_file, assert_is, by_edge, quietly, read, said, weights_of

PANEL = "year,from,to,value\n2021,a,c,8\n2020,a,b,1\n2020,b,a,2\n2020,b,c,4\n2021,c,d,16\n"
QUARTERS = ["2020Q2", "2020Q1"]


def periods(source, time="year", **options):
    source = as_file(source) if isinstance(source, str) else source
    return quietly(cb.read_periods, source, time=time, **options)


def dated(*times):
    return "when,from,to\n" + "".join(f'"{time}",a,n{i}\n' for i, time in enumerate(times))


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"two_mode": True}, {"weight": False}])
def test_each_period_is_what_where_reads(options):
    networks = periods(PANEL, **options)
    assert list(networks) == [2020, 2021]
    for year, graph in networks.items():
        alone = read(PANEL, where={"year": year}, **options)
        assert graph == alone and weights_of(graph) == weights_of(alone)
        assert f"period {year}" in said(graph) and "ignores time" not in said(graph)


def test_absent_nodes_are_dropped_or_isolated():
    assert_is(periods(PANEL)[2021], ["ac", "cd"])
    assert_is(periods(PANEL, absent="isolated")[2021], ["ac", "cd"], "b")
    assert_is(periods(PANEL, nodes=["a", "z"])[2021], ["ac", "cd"], "z")
    assert_is(periods(PANEL, absent="isolated", exclude="b")[2021], ["ac", "cd"])


def test_the_whole_table_decides_labels_and_decimal_marks():
    networks = periods("year;from;to;weight\n2020;1;2;1,200\n2021;1;x;0,5\n")
    assert networks[2020].edges == (("1", "2"),) and networks[2020].weights.tolist() == [1.2]


def test_the_column_of_times_is_neither_a_node_nor_the_weight():
    networks = periods("1 a b 2.5\n1 b c 3.5\n2 a c 4.5\n2 c d 1.5\n", time=0)
    assert weights_of(networks[2]) == by_edge(ac=4.5, cd=1.5)
    assert_is(periods("a b c 7\nb d e 7\na c d 9\n", time=3, format="hyperedges")[9], ["acd"])


@pytest.mark.parametrize(
    "content",
    [
        "year,title,authors\n2020,T,a; b; c\n2021,U,b; d\n",
        "year,committee,member\n2020,x,a\n2021,x,b\n2020,x,b\n2020,x,c\n2021,x,d\n",
        "node1,node2,node3,year\na,b,c,2020\nb,d,,2021\n",
    ],
    ids=["lists", "memberships", "hyperedges"],
)
def test_larger_edges_have_periods(content):
    networks = periods(content)
    assert_is(networks[2020], ["abc"])
    assert_is(networks[2021], ["bd"])


def test_waves_of_a_survey_and_attributes_of_edges():
    networks = periods("wave,ego,friend1,friend2\n1,a,b,c\n1,b,a,\n2,a,c,\n2,b,c,a\n", "wave")
    assert_is(networks[2], ["ac", "bc", "ab"])
    graph = nx.MultiGraph([("a", "b", {"year": 2020}), ("b", "c", {"year": 2021})])
    assert_is(periods(graph)[2021], ["bc"])


@pytest.mark.parametrize(
    "times",
    [
        ("2021-02-01", "2020-12-31T23:00:00+05:00", "2020-11-05"),
        ("20210201", "20201231", "20201105"),
        ("202102011230", "202012312359", "202011050000"),
        ("2021020112", "2020123123", "2020110500"),
        ("20210201T123000", "20201231T235900", "20201105T000000"),
        ("02/2021", "12/2020", "11.2020"),
        ("2021.2", "2020.12", "2020.11"),
        ("1612180000000", "1609400000000", "1604570000000"),
        ("202102", "202012", "202011"),
        ("2021M02", "2020M12", "2020M11"),
        ("01.02.2021", "31.12.2020", "05.11.2020"),
        ("2/1/2021 9:30", "12/31/2020 9:30", "11/5/2020 9:30"),
        ("1612180000", "1609400000", "1604570000"),
        ("Mon, 1 Feb 2021 16:39:00 -0700 (PDT)", "31 December 2020", "Nov 2020"),
    ],
    ids=lambda times: times[0],
)
def test_dates_are_gathered(times):
    def sizes(every):
        return [(key, g.n_edges) for key, g in periods(dated(*times), "when", every=every).items()]

    assert sizes("year") == [(2020, 2), (2021, 1)]
    assert sizes("quarter") == [("2020Q4", 2), ("2021Q1", 1)]
    assert sizes("month") == [("2020-11", 1), ("2020-12", 1), ("2021-02", 1)]


def test_a_frame_s_own_dates():
    frame = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"]})
    frame["day"] = pd.to_datetime(["2021-03-01", "2020-01-05"])
    assert list(periods(frame, "day")) == ["2020-01-05", "2021-03-01"]
    assert list(periods(frame, "day", every="quarter")) == ["2020Q1", "2021Q1"]


@pytest.mark.parametrize(
    "order", [("wave 2", "wave 10"), ("Q4 2019", "Q1 2020"), ("before", "after"), (9, 10)]
)
def test_periods_come_in_order(order):
    listed = order if order[0] == "before" else order[::-1]
    assert tuple(periods(dated(*listed), "when")) == order


def test_rows_with_no_time_and_periods_with_no_edge_are_reported():
    with pytest.warns(cb.InputWarning, match=r"nothing in 'year'.*: 1\..*no edge.*2022"):
        networks = cb.read_periods(as_file(PANEL + ",a,d,1\n2022,a,d,0\n"), "year")
    assert list(networks) == [2020, 2021]


def test_repeats_are_judged_within_a_period():
    content = "year,from,to\n2020,a,b\n2020,a,b\n2020,b,c\n2021,b,c\n2021,c,d\n2021,c,d\n"
    assert [g.edges for g in periods(content, min_weight=2).values()] == [
        (("a", "b"),),
        (("c", "d"),),
    ]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (dated("01/02/2020", "03/04/2020"), {"every": "month"}, "day or with the month"),
        (dated("2020", "2021"), {"every": "month"}, "does not give the month"),
        (dated("2020-01-01", "soon"), {"every": "year"}, "'soon'.*not a date"),
        (dated(43904, 44037), {"every": "year"}, "not a date"),
        (dated(*range(1001)), {}, "1,001 periods"),
        (dated(1, 2), {"every": "week"}, "Choose one of"),
        (PANEL, {}, "no column 'when'"),
        ("*Vertices 2\n*Edges\n1 2\n", {}, "no times"),
    ],
    ids=[
        "ambiguous",
        "too coarse",
        "no date",
        "day numbers",
        "too many",
        "every",
        "column",
        "format",
    ],
)
def test_what_cannot_be_parted_is_refused(content, options, message):
    with pytest.raises(cb.InputError, match=message):
        periods(content, "when", **options)


SORTED = [
    ("11/2020", "12/2020", "01/2021"),
    ("09.2020", "11.2020", "01.2021"),
    ("H1 2020", "H2 2020", "H1 2021"),
    ("3Q2019", "4Q2019", "1Q2020"),
    ("W09-2020", "W52-2020", "W01-2021"),
    ("2020.1", "2020.2", "2020.10"),
    ("2020.1", "2020.10", "2020.52"),
    ("1998/99", "1999/00", "2000/01"),
    ("Wave 2", "wave 9", "wave 10"),
    ("day -1", "day 0", "day 1"),
    ("1/5/2020 9:30 AM", "1/5/2020 10:30 AM", "1/13/2020 1:00 PM"),
    (202001011230, 202001020900, 202101010000),
    (2020.25, 2020.5, 2021),
    (201912, 202001, 202002),
]


@pytest.mark.parametrize("order", SORTED, ids=lambda order: str(order[1]))
def test_what_is_sure_is_sorted_in_silence(order):
    for listed in permutations(order):
        with warnings.catch_warnings(action="error"):
            assert tuple(cb.read_periods(as_file(dated(*listed)), "when")) == order


UNSURE = [
    ("12/25/19", "01/01/20", "01/08/20"),
    ("Q3 19", "Q4 19", "Q1 20"),
    ("98/99", "99/00", "00/01"),
    (112020, 122020, 12021),
    ("01/02/2020", "01/03/2020", "02/01/2020"),
    ("dose 0.25", "dose 0.5", "dose 0.75"),
    ("pre", "post", "follow-up"),
]


@pytest.mark.parametrize("order", UNSURE, ids=lambda order: str(order[1]))
def test_anything_else_comes_as_it_appears_with_a_warning_or_as_ordered(order):
    for listed in permutations(order):
        with pytest.warns(cb.InputWarning, match=re.escape(str(list(listed))[1:-1]) + ".*order="):
            assert tuple(cb.read_periods(as_file(dated(*listed)), "when")) == listed
        with warnings.catch_warnings(action="error"):
            networks = cb.read_periods(as_file(dated(*listed)), "when", order=order)
        assert tuple(networks) == order
        assert_is(networks[listed[0]], [("a", "n0")])


def test_only_its_own_column_says_when_a_period_first_appears():
    assert list(periods("from,to,when\npost,a,pre\na,b,post\n", "when")) == ["pre", "post"]


def test_order_overrules_sorting_and_must_name_each_period_once():
    assert list(periods(PANEL, order=["2021", 2020.0])) == [2021, 2020]
    by_quarter = periods(dated("2020-01-05", "2020-05-01"), "when", every="quarter", order=QUARTERS)
    assert list(by_quarter) == QUARTERS
    assert "No edge is of 2019" in said(periods(PANEL, order=range(2019, 2022))[2020])
    for order, words in [
        ([2020], "2021"),
        ([2020, 2021, 2020], "2020 once"),
        ("2020", "must list"),
    ]:
        with pytest.raises(cb.InputError, match=words):
            periods(PANEL, order=order)


@pytest.mark.parametrize("levels", [["pre", "unused", "post"], [3, 2, 1]])
def test_an_ordered_categorical_keeps_its_order(levels):
    frame = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"]})
    frame["when"] = pd.Categorical([levels[2], levels[0]], levels, ordered=True)
    for source in (frame, frame.set_index("when")):
        with warnings.catch_warnings(action="error"):
            networks = cb.read_periods(source, "when")
        assert list(networks) == levels[::2]
        assert_is(networks[levels[0]], ["bc"])


@pytest.mark.parametrize("every", [None, "year"])
@pytest.mark.parametrize("zero", ["0000-00-00", "0000-00-00 00:00:00", "00/00/0000"])
def test_a_date_of_zeros_is_missing(zero, every):
    with pytest.warns(cb.InputWarning, match="nothing in 'when' were left out: 1"):
        networks = cb.read_periods(as_file(dated(zero, "2020-01-05")), "when", every=every)
    assert list(networks) == [2020 if every else "2020-01-05"]
