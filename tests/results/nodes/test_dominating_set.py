import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import cigam_bayes as cb
from cigam_bayes import Fit
from tests.results.stated_draws import stated_fit
from tests.support import random_hypergraph

posterior_core = Fit.core

PATH = cb.Hypergraph([("a", "b"), ("b", "c"), ("c", "d")])


def share_dominated(graph, core):
    reached = {node for edge in graph.edges if core & set(edge) for node in edge}
    return len(reached) / len(set().union(*graph.edges))


@settings(max_examples=40)
@given(
    seed=st.integers(0, 1000),
    r=st.lists(st.sampled_from([0, 0.2, 0.3, 0.5, 0.9, 1]), min_size=9, max_size=9),
    coverage=st.sampled_from([0.01, 0.5, 0.8, 1]),
)
def test_the_core_is_the_first_that_dominates(seed, r, coverage):
    graph = random_hypergraph(np.random.default_rng(seed), 9, [2, 3], 0.03)
    cores = {t: {node for node in range(9) if r[node] >= t} for t in r}
    shares = {t: share_dominated(graph, nodes) for t, nodes in cores.items()}
    core = cb.empirical_core(graph, dict(enumerate(r)), coverage=coverage)
    assert core.threshold == max(t for t in r if shares[t] >= coverage)
    assert list(core.nodes) == sorted(cores[core.threshold], key=lambda node: (-r[node], node))
    assert core.curve["dominated"].to_dict() == pytest.approx(shares)
    assert core.curve["size"].to_dict() == {t: len(nodes) for t, nodes in cores.items()}
    assert core.n_isolated == (graph.degrees == 0).sum()


def test_the_summary_and_plot_show_the_core():
    graph = cb.Hypergraph([("<b>", "x"), ("<b>", "y")], nodes=["alone"])
    core = cb.empirical_core(graph, {"<b>": 0.8, "x": 0.1, "y": 0.2, "alone": 0})
    assert "1 of 4 nodes" in repr(core) and "1 node in no edge" in repr(core)
    assert "&lt;b&gt;" in core._repr_html_()
    assert core.plot(Figure().subplots()).lines[-1].get_xydata().tolist() == [[0.8, 1]]


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_the_posterior_core_follows_each_draw(precision):
    r = np.array([[0.1, 0.75, 0.5, 0.2], [1, 0.5, 0.25, 0.1]] * 2, dtype=precision)
    core = posterior_core(stated_fit(cb.CIGAM(), PATH, [[1]] * 4, r))
    assert core.draws[["threshold", "size"]].to_numpy().tolist() == [[0.5, 2], [0.25, 3]] * 2
    assert list(core.membership.items()) == [("b", 1), ("a", 0.5), ("c", 1), ("d", 0)]
    assert core.summary().loc["size", ["mean", "lower", "upper"]].tolist() == [2.5, 2, 3]
    assert "root in 0 of 4 draws" in repr(core)
    bars = core.plot(Figure().subplots(), quantity="size").patches
    assert [(bar.get_center()[0], bar.get_height()) for bar in bars] == [(2, 0.5), (3, 0.5)]


def test_with_known_ranks_only_the_theorem_varies():
    model = cb.CIGAM([0.5, 1], sizes=[3])
    graph, ranks = model.simulate(40, c=[2, 3], lam=2, seed=0)
    log_c, lam = [[0.1, 0.5], [0.1, 1], [0.1, 9], [0.1, 2]], [1, 2, 3, 4]
    fit = stated_fit(model, graph, log_c, ranks, lam)
    core = posterior_core(fit)
    assert (core.draws["threshold"] == cb.empirical_core(graph, ranks).threshold).all()
    theory = [cb.core_threshold(40, 3, log_c=a, lam=b) for a, b in zip(log_c, lam, strict=True)]
    roots = [one.threshold for one in theory]
    assert core.draws["theory_threshold"].tolist() == pytest.approx(roots, nan_ok=True)
    assert core.summary().loc["theory_size", "draws"] == 3
    assert "3 of 4 draws" in core.plot(Figure().subplots()).get_legend_handles_labels()[1][1]
    assert posterior_core(fit, draws=2).draws["theory_threshold"].isna().tolist() == [False, True]


def test_mixed_sizes_have_no_theorem():
    graph = cb.Hypergraph([(0, 1), (1, 2, 3)])
    core = posterior_core(stated_fit(cb.CIGAM(zeta=2), graph, [[1]], [0, 1, 0.5, 0.5]))
    assert core.draws.columns.tolist() == ["threshold", "size"]
    assert "only edges of one size" in core._repr_html_()


@pytest.mark.parametrize("coverage", [0, 95, "all"])
def test_coverage_must_be_a_share(coverage):
    with pytest.raises(cb.InputError, match="coverage"):
        cb.empirical_core(PATH, dict.fromkeys("abcd", 0.5), coverage=coverage)
