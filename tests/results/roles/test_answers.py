"""What a directed or two-mode fit says, on networks whose cores are planted."""

import warnings
from functools import cache
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt

import cigam_bayes as cb
from cigam_bayes.network.ties import role_networks
from cigam_bayes.results.findings import findings
from cigam_bayes.results.roles.matrix import RoleMatrix

pytestmark = pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")
SHORT = {"seed": 1, "chains": 2, "warmup": 200, "draws": 150, "progress": False}
SENDERS, RECEIVERS = set(range(10)), set(range(6, 18))


def blocks(senders, receivers, densities, shape=(50, 50), seed=0):
    rng = np.random.default_rng(seed)
    pairs = product(*map(range, shape))
    return [(i, j) for i, j in pairs if rng.random() < densities[(i in senders) + (j in receivers)]]


PAIRS = blocks(SENDERS, RECEIVERS, (0.03, 0.35, 0.95))


def rank(graph, **options):
    with warnings.catch_warnings(action="ignore"):
        return cb.rank(graph, sampler="hmc", **SHORT, **options)


@cache
def planted(kind):
    return rank(cb.Hypergraph(PAIRS, **{kind: True}))


def core_answer(fit):
    return findings(fit._posterior, fit.diagnose()).core


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("kind", ["directed", "two_mode"])
def test_both_planted_cores_are_named(kind):
    first, second = (view.split() for view in planted(kind).views.values())
    assert (set(first.core), set(second.core)) == (SENDERS, RECEIVERS)
    assert first.clear and second.clear and core_answer(planted(kind)).kind == "good"
    np.testing.assert_allclose(first.densities.loc[2], [0.95, 0.35, 0.03], atol=0.05)


def test_a_directed_fit_says_who_is_in_which_core():
    table = planted("directed").ranking()
    members = {role: set(own.index) for role, own in table.groupby("role")}
    assert members["both"] == SENDERS & RECEIVERS == set(table.index[:4])
    assert (members["send"], members["receive"]) == (SENDERS - RECEIVERS, RECEIVERS - SENDERS)
    assert "strength" not in table
    sent = pd.Series([i for i, j in PAIRS if i != j]).value_counts()
    assert (planted("directed").views["send"].ranking()["degree"][sent.index] == sent).all()


@pytest.mark.parametrize("kind", ["directed", "two_mode"])
def test_reversing_every_pair_swaps_the_rankings(kind):
    turned = rank(cb.Hypergraph([pair[::-1] for pair in PAIRS], **{kind: True}))
    for one, other in zip(
        planted(kind).views.values(), [*turned.views.values()][::-1], strict=True
    ):
        gaps = (one.ranking()["rank_mean"] - other.ranking()["rank_mean"]) / one.ranking()[
            "rank_sd"
        ]
        assert gaps.abs().max() < 0.6 and set(one.split().core) == set(other.split().core)


def test_a_role_whose_nodes_are_alike_has_no_core():
    fit = rank(cb.Hypergraph(blocks(SENDERS, (), (0.08, 0.6)), directed=True))
    assert set(fit.views["send"].split().core) == SENDERS
    assert not fit.views["receive"].split().clear
    assert set(fit.ranking()["role"]) == {"send", "neither"}
    assert "only one role" in core_answer(fit).answer


def test_heavy_senders_do_not_make_a_receiving_core():
    rng, pairs = np.random.default_rng(0), blocks((), (), [0.5])
    weights = [rng.lognormal() * (50 if sender in SENDERS else 1) for sender, _ in pairs]
    fit = rank(cb.Hypergraph(pairs, weights=weights, directed=True))
    assert set(fit.views["send"].split().core) == SENDERS
    assert set(fit.ranking()["role"]) == {"send", "neither"}


def test_reciprocity_alone_is_no_core():
    graph = cb.DirectedCIGAM().simulate(50, 1.0001, 1, seed=0, level=-3.5, reciprocity=3)[0]
    fit = rank(graph)
    assert core_answer(fit).kind == "bad" and set(fit.ranking()["role"]) == {"neither"}
    assert not fit.check_core(progress=False, chains=1).has_core
    assert fit.predictive_check().p_values["reciprocity"] > 0.05


def test_where_every_tie_is_returned_neither_c_is_given_a_meaning():
    arcs = list(nx.karate_club_graph().to_directed().edges)
    weights = np.random.default_rng(0).lognormal(size=len(arcs))
    text = str(rank(cb.Hypergraph(arcs, weights=weights, directed=True)))
    assert "fix the product of the two c" in text and "-fold" not in text
    assert "-fold" in str(planted("directed"))


def test_ranks_that_have_not_mixed_are_not_counted_as_nodes():
    fit = cb.rank(cb.Hypergraph(PAIRS, directed=True), sampler="hmc", **SHORT | {"draws": 10})
    assert "Of the 100 ranks, 100 have not mixed" in " ".join(fit.diagnose().problems)


def test_a_strength_from_real_weights_stays_although_it_equals_the_degree():
    ring = cb.Hypergraph(list(nx.utils.pairwise(range(6), cyclic=True)), weights=[0.5, 1.5] * 3)
    assert rank(ring).ranking()["strength"].tolist() == [2] * 6


def test_a_core_in_the_weights_of_a_complete_matrix():
    rng, pairs = np.random.default_rng(0), list(product(range(20), range(25)))
    weights = [rng.lognormal() * (1000 if i < 4 and j < 6 else 1) for i, j in pairs]
    fit = rank(cb.Hypergraph(pairs, weights=weights, two_mode=True))
    first, second = (view.split() for view in fit.views.values())
    assert (set(first.core), set(second.core)) == (set(range(4)), set(range(6)))
    assert first.clear and second.clear
    shuffled = rank(cb.Hypergraph(pairs, weights=rng.permutation(weights), two_mode=True))
    assert core_answer(shuffled).kind == "bad"


@pytest.mark.parametrize(
    ("pairs", "kind", "words"),
    [
        ([(0, 1), (1, 0), (0, 2), (2, 0)], "directed", "Every tie is returned"),
        (list(product(range(4), repeat=2)), "directed", "Every possible tie"),
        (list(product(range(3), range(4))), "two_mode", "Every possible tie"),
    ],
)
def test_a_network_that_cannot_be_ranked_is_refused(pairs, kind, words):
    with pytest.raises(cb.InputError, match=words):
        cb.rank(cb.Hypergraph(pairs, **{kind: True}))


@pytest.mark.parametrize("shape", [(9, 12), (150, 200)])
@pytest.mark.parametrize("directed", [False, True])
def test_the_cut_is_the_best_of_all(shape, directed):
    shape = (shape[0],) * 2 if directed else shape
    pairs = blocks(range(shape[0] // 3), range(shape[1] // 5), (0.1, 0.4, 0.9), shape)
    nodes = range(shape[0]) if directed else tuple(map(range, shape))
    graph = cb.Hypergraph(pairs, nodes, directed=directed, two_mode=not directed)
    networks, rng = role_networks(graph), np.random.default_rng(0)
    matrix, weights = RoleMatrix.of(*networks, directed), rng.lognormal(0, 0.3, graph.n_edges)
    places = tuple(np.array(network.nodes) for network in networks)
    dense, allowed = np.zeros(shape), 1 - directed * np.eye(*shape)
    dense[places[0][matrix.rows], places[1][matrix.columns]] = weights

    def score(cut):
        parts = [
            np.ix_(*own)
            for own in product(
                *map(np.split, map(np.arange, shape), [[cut[0]], [cut[1]]], strict=True)
            )
        ]
        return sum(w * np.log(w / allowed[p].sum()) for p in parts if (w := dense[p].sum()))

    found = matrix.best_cut(places, weights)
    tried = product(
        *(range(max(own - 8, 1), min(own + 9, n)) for own, n in zip(found, shape, strict=True))
    )
    assert score(found) == pytest.approx(max(map(score, tried)))


@pytest.mark.parametrize("kind", ["directed", "two_mode"])
def test_the_predictive_check_covers_each_role(kind):
    check = planted(kind).predictive_check(draws=30)
    for table, view in zip(check.role_degrees.values(), planted(kind).views.values(), strict=True):
        assert table["observed"].tolist() == sorted(view.ranking()["degree"], reverse=True)
    assert ("reciprocity" in check.statistics.index) == (kind == "directed")


def test_edge_probabilities_know_the_order():
    table = planted("directed").edge_probabilities([(0, 17), (17, 0)])
    assert table["probability"][0] > 0.7 > 0.2 > table["probability"][1]
    across = planted("two_mode").edge_probabilities([(0, 17), (17, 0), (3, 3)])
    assert across["observed"].tolist() == [pair in PAIRS for pair in across["edge"]]


@pytest.mark.parametrize("kind", ["directed", "two_mode"])
def test_pictures_report_and_exports_show_both_roles(kind, tmp_path):
    fit = planted(kind)
    for owner in (fit, *fit.views.values()):
        for name in ("network", "ranking", "degree_structure"):
            getattr(owner, f"plot_{name}")()
    assert np.count_nonzero(fit.plot_matrix().images[0].get_array().filled(0)) == fit.graph.n_edges
    fit.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("between the parts") == 1 and "10 of 50" in page and "12 of 50" in page
    assert all(f"<h3>{view._title}</h3>" in page for view in fit.views.values())
    assert "could not be drawn" not in page
    fit.export(tmp_path / "fit.graphml")
    network = nx.read_graphml(tmp_path / "fit.graphml")
    assert (network.is_directed(), len(network)) == (kind == "directed", fit.graph.n_nodes)


def test_arrows_point_at_receivers():
    fit = rank(cb.Hypergraph([("hub", leaf) for leaf in "abcdef"], directed=True))
    drawn = {one.get_gid(): one for one in fit.plot_network().collections}
    hub = drawn["nodes"].get_offsets()[0]
    assert all(np.allclose(line[0], hub) for line in drawn["pairs"].get_segments())
    assert len(drawn["arrowheads"].get_paths()) == 6
    assert "hub" in [text.get_text() for text in fit.plot_roles().texts]


@pytest.mark.parametrize("kind", ["directed", "two_mode"])
def test_compare_and_the_core_check_hide_whole_ties(kind):
    graph, options = planted(kind).graph, {**SHORT, "chains": 1, "folds": 3}
    own = f"cigam-{graph._kind.name}"
    table = cb.compare(graph, models=[own, "degrees", "uniform", "logistic-th"], **options)
    assert (table["status"] != "not run").all() and table["heldout"]["Uniform"] == pytest.approx(
        0, abs=1e-9
    )
    assert table["heldout"].iloc[0] > 0.4 and table["heldout"].iloc[0] > table["heldout"].iloc[3]
    assert planted(kind).check_core(folds=3, chains=1, progress=False).has_core


def test_the_pointwise_likelihood_is_given_the_opposite_edge():
    graph = cb.Hypergraph([(0, 1), (1, 0), (0, 2), (3, 0), (0, 1, 2)], directed=True)
    fit = rank(graph)
    pointwise = fit.to_arviz(predictive=False)["log_likelihood"]
    law = fit._posterior.joint.law(0)
    for members, term in zip(
        pointwise["members"].values, pointwise["edge"][0, 0].values, strict=True
    ):
        edge = tuple(map(int, members.split(", ")))
        others = cb.Hypergraph(list(set(graph.edges) ^ {edge}), graph.nodes, directed=True)
        seen, flipped = law.edge_term(graph), law.edge_term(others)
        assert term == pytest.approx(seen - np.logaddexp(seen, flipped), abs=1e-8)


def test_an_undirected_model_says_that_it_drops_direction():
    graph = planted("directed").graph
    with pytest.warns(cb.InputWarning, match="ignores direction"):
        estimate = cb.CIGAM().optimize(graph, cb.scale_ranks(graph.degrees))
    assert estimate.graph == graph.to_undirected()
