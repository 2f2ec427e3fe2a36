from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cigam_bayes as cb

pytestmark = pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")

SHORT = {"chains": 1, "warmup": 30, "draws": 10, "progress": False, "sampler": "hmc"}
STAR, PATH = [(0, 1), (0, 2), (0, 3), (1, 2)], [(0, 1), (1, 2), (2, 3), (3, 4)]
HEAVY = cb.Hypergraph(STAR, weights=[4, 3, 2, 1])


def with_core(core, rng, n=50):
    inside = np.isin(np.arange(n), core).astype(int)
    chances = np.array([0.03, 0.25, 0.85])[inside[:, None] + inside]
    edges = np.argwhere(np.triu(rng.random((n, n)) < chances, 1))
    return cb.Hypergraph(edges.tolist(), nodes=range(n))


def test_one_planted_entry_and_one_exit_are_found_and_no_other():
    rng, stay = np.random.default_rng(0), list(range(10))
    cores = {2000: [*stay, 10], 2001: [*stay, 10, 11], 2002: [*stay, 10, 11], 2003: [*stay, 11]}
    networks = {year: with_core(core, rng) for year, core in cores.items()}
    history = cb.rank_periods(networks, 1, **SHORT | {"chains": 2, "warmup": 200, "draws": 200})
    moves = history.moves()[["move", "period"]]
    assert moves.to_records().tolist() == [(11, "entered", 2001), (10, "left", 2003)]


@pytest.mark.slow
def test_a_panel_with_no_change_gives_false_moves_at_about_the_stated_rate():
    from benchmarks.false_moves import gradient, rates

    found = rates(gradient, n_periods=12, seed=10)
    assert 0.03 < found["intervals without 0"] < 0.11
    assert found["stated"] / 3 < found["moves a panel"] < 3 * found["stated"]


def test_a_bad_period_costs_only_itself_and_a_rerun_resumes(tmp_path):
    networks = {"b": STAR, "empty": [], "a": PATH, "lost": tmp_path / "missing.csv"}
    with pytest.warns(cb.DiagnosticWarning, match="'empty'"):
        first = cb.rank_periods(networks, seed=1, out=tmp_path, **SHORT)
    assert first.status["status"].tolist() == ["fitted", "failed", "fitted", "failed"]
    assert list(first.fits) == ["b", "a"] and first.fits["a"] == cb.rank(PATH, seed=1, **SHORT)

    again = cb.rank_periods(networks | {"empty": STAR}, out=tmp_path, **SHORT)
    assert again.status["status"].tolist() == ["skipped", "fitted", "skipped", "failed"]
    assert list(again.fits) == ["b", "empty", "a"] and again.fits["a"] == first.fits["a"]


def test_an_executor_gives_the_same_fits():
    networks = {1: STAR, 2: PATH}
    with ThreadPoolExecutor(2) as pool:
        pooled = cb.rank_periods(networks, seed=1, executor=pool, **SHORT)
    assert pooled.table().equals(cb.rank_periods(networks, seed=1, **SHORT).table())


@pytest.mark.filterwarnings("error::cigam_bayes.InputWarning")
def test_all_periods_use_weights_or_none_does():
    def used(networks, **options):
        fits = cb.rank_periods(networks, **SHORT, **options).fits
        return {period: fit.model.weighted for period, fit in fits.items()}

    assert used({1: HEAVY, 2: HEAVY, 3: []}) == {1: True, 2: True}
    assert used({1: HEAVY, 2: HEAVY}, weighted=False) == {1: False, 2: False}
    assert used({1: HEAVY, 2: PATH}, weighted=True) == {1: True}
    for other in (PATH, cb.Hypergraph(PATH, weights=[1, 2, np.inf, 1])):
        with pytest.warns(cb.InputWarning, match="No period uses weights.*since 2 cannot"):
            assert used({1: HEAVY, 2: other}) == {1: False, 2: False}


@pytest.mark.parametrize(
    ("networks", "options", "said"),
    [
        ([STAR], {}, "mapping"),
        ({}, {}, "no network"),
        ({1: []}, {}, "No period could be fitted"),
        ({1: STAR}, {"weighted": True}, "No period could be fitted.*weight"),
        ({1: STAR}, {"weighted": "yes"}, "auto"),
        ({1: STAR}, {"checkpoint": "chains"}, "out="),
        ({1: STAR, 2: cb.Hypergraph(STAR, directed=True)}, {}, "2 is directed"),
    ],
)
def test_a_bad_request_is_refused(networks, options, said):
    with pytest.raises(cb.InputError, match=said):
        cb.rank_periods(networks, **SHORT, **options)


def with_role_cores(first, second, rng, **kind):
    inside = np.isin(np.arange(30), first).astype(int)[:, None] + np.isin(np.arange(30), second)
    edges = np.argwhere(rng.random((30, 30)) < np.array([0.03, 0.3, 0.95])[inside])
    nodes = [list(range(30))] * 2 if "two_mode" in kind else range(30)
    return cb.Hypergraph(edges.tolist(), nodes=nodes, **kind)


@pytest.mark.filterwarnings("error:The picture")
@pytest.mark.parametrize("kind", ["directed", "two_mode"])
def test_each_role_is_followed_by_itself(tmp_path, kind):
    rng, first, second = np.random.default_rng(0), list(range(8)), list(range(5, 13))
    networks = {
        1: with_role_cores(first, [*second, 25], rng, **{kind: True}),
        2: with_role_cores([*first, 20], second, rng, **{kind: True}),
    }
    history = cb.rank_periods(networks, 1, **SHORT | {"warmup": 200, "draws": 200})
    assert list(history.views) == list(history.fits[1].views)
    moves = [view.moves()["move"].to_dict() for view in history.views.values()]
    assert moves == [{20: "entered"}, {25: "left"}]
    assert list(history.table()) == list(history.fits[1].ranking())
    assert len(history.table()) == sum(len(fit.ranking()) for fit in history.fits.values())
    name = next(iter(history.views))
    changes = cb.rank_changes(*(fit.views[name] for fit in history.fits.values()))
    assert changes["p_entered"].idxmax() == 20
    history.report(tmp_path / "report.html")


def test_a_new_weight_in_one_direction_is_fitted_again(tmp_path):
    def run(weights):
        graph = cb.Hypergraph([(0, 1), (1, 0), (1, 2)], weights=weights, directed=True)
        return cb.rank_periods({1: graph}, out=tmp_path, **SHORT).status.loc[1, "status"]

    assert [run([1, 2, 3]), run([1, 2, 3]), run([5, 2, 3])] == ["fitted", "skipped", "fitted"]


def web(names=("plant", "insect"), swapped=False, label="{side}{i}".format):
    pairs = with_role_cores(range(8), range(5, 13), np.random.default_rng(0), two_mode=True).edges
    pairs = [(label(side="p", i=i), label(side="i", i=j)) for i, j in pairs]
    return cb.Hypergraph([pair[:: -1 if swapped else 1] for pair in pairs], two_mode=names)


@pytest.mark.filterwarnings("error::cigam_bayes.InputWarning")
@pytest.mark.parametrize("label", ["{side}{i}".format, "{i}".format], ids=["distinct", "shared"])
def test_sides_are_matched_by_name(label):
    networks = {1: web(label=label), 2: web(("insect", "plant"), swapped=True, label=label)}
    history = cb.rank_periods(networks, 1, **SHORT | {"warmup": 200, "draws": 200})
    assert history.core_sizes()["clear"].all() and history.moves().empty
    for name, view in history.views.items():
        later = view.table().xs(2, level="period")["degree"].to_dict()
        assert later == history.fits[1].views[name].ranking()["degree"].to_dict()


@pytest.mark.parametrize("names", [("plant", "insect"), ("bee", "flower")])
def test_labels_match_the_sides_where_names_do_not_and_that_is_said(names):
    with pytest.warns(cb.InputWarning, match="names of the sides in 2 do not match"):
        history = cb.rank_periods({1: web(), 2: web(names, swapped=True)}, 1, **SHORT)
    assert {node[0] for node, _ in history.views["plant"].table().index} == {"p"}


def test_a_resumed_fit_has_the_present_weights_although_it_reads_none(tmp_path):
    def run(edges, weights):
        graph = cb.Hypergraph(edges, weights=weights)
        return cb.rank_periods({1: graph}, weighted=False, out=tmp_path, **SHORT)

    first, again = run(STAR, [4, 3, 2, 1]), run(STAR[::-1], [10, 20, 30, 50])
    assert again.status.loc[1, "status"] == "skipped"
    for fit in (again.fits[1], cb.load(tmp_path / "1.nc")):
        assert fit.ranking()["strength"].to_dict() == {0: 100, 1: 60, 2: 40, 3: 20}
        assert fit.ranking()["rank_mean"].equals(first.fits[1].ranking()["rank_mean"])


def test_a_resumed_fit_has_the_present_names_of_its_sides_and_attributes(tmp_path):
    for names, size in [(("a", "b"), 1), (("plant", "insect"), 2)]:
        network = web(names).to_networkx()
        network.nodes["p0"]["size"] = size
        graph = cb.Hypergraph(network, two_mode=True)
        history = cb.rank_periods({1: graph}, out=tmp_path, **SHORT)
        assert tuple(history.views) == names
        assert cb.load(tmp_path / "1.nc").graph.node_attributes["size"]["p0"] == size
    assert history.status.loc[1, "status"] == "skipped"


def test_names_matter_only_where_they_become_files(tmp_path):
    assert list(cb.rank_periods({"Q1": STAR, "q1": PATH}, **SHORT).fits) == ["Q1", "q1"]
    with pytest.raises(cb.InputError, match="one file"):
        cb.rank_periods({"Q1": STAR, "q1": PATH}, out=tmp_path, **SHORT)
    networks = {"CON": STAR, "x" * 300: PATH}
    for status in ("fitted", "skipped"):
        table = cb.rank_periods(networks, out=tmp_path, **SHORT).status
        assert table["status"].tolist() == [status] * 2 and not (tmp_path / "CON.nc").exists()
