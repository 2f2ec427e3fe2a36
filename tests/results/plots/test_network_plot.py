import warnings
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import cigam_bayes as cb
from cigam_bayes.results.plots.drawn_part import drawn_part
from tests.results.fits import HOSTILE, KINDS, MIXED, fit_of_kind, made_up_fit, path_graph
from tests.results.plots.test_rank_plots import drawn_texts


def axes(size=(6.5, 7), layout="constrained"):
    return FigureCanvasAgg(Figure(size, layout=layout)).figure.add_subplot()


def layer(ax, name):
    return next(one for one in ax.collections if one.get_gid() == name)


def cored(labels, n_core=12):
    """A clique, each of whose members has some leaves; the ranks fall along `labels`."""
    leaves = [(labels[i % n_core], labels[i]) for i in range(n_core, len(labels))]
    graph = cb.Hypergraph([*combinations(labels[:n_core], 2), *leaves], nodes=labels)
    centres = np.linspace(0.9, 0.1, len(labels))
    r = centres + np.random.default_rng(0).uniform(-3, 3, (2, 20, len(labels))) / len(labels) / 2
    return made_up_fit(graph, chains=2, draws=20, r=r)


def test_the_core_is_in_the_middle_and_every_edge_is_drawn():
    fit = cored(range(60))
    ax, ranking = fit.plot_network(axes()), fit.ranking()
    points = layer(ax, "nodes").get_offsets()
    radius = np.hypot(*points.T)
    assert (np.diff(radius) > 0).all()
    assert (radius < ax.patches[0].radius).tolist() == ranking["in_core"].tolist()
    assert ax.get_title().startswith(f"The core: {fit.split().size} of 60 nodes")
    node_at = {tuple(point): node for point, node in zip(points, ranking.index, strict=True)}
    lines = [[node_at[tuple(end)] for end in line] for line in layer(ax, "pairs").get_segments()]
    assert cb.Hypergraph(lines) == fit.graph
    assert "Drawn" not in ax.get_legend().get_title().get_text()
    np.testing.assert_array_equal(layer(fit.plot_network(axes()), "nodes").get_offsets(), points)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_fit_is_drawn_without_a_warning(kind):
    ax = axes()
    with warnings.catch_warnings(action="error"):
        assert fit_of_kind(kind).plot_network(ax) is ax
        assert {*"abcdef", "No clear core among the 6 nodes"} <= drawn_texts(ax)
    assert not ax.patches
    if kind == "layered":
        assert len(layer(ax, "groups").get_segments()) == 3


def test_the_smallest_network():
    assert {"a", "b"} <= drawn_texts(made_up_fit(path_graph("ab")).plot_network(axes()))


@pytest.mark.parametrize(("size", "layout"), [((6.5, 7), "constrained"), ((4, 4), None)])
def test_names_never_overlap_and_nothing_leaves_the_figure(size, layout):
    fit = cored([f"Institute of Long Names, number {i}" for i in range(60)])
    ax = fit.plot_network(axes(size, layout), names=30)
    for scale in (1, 1.5):
        ax.figure.set_size_inches(np.multiply(size, scale))
        ax.figure.canvas.draw()
        boxes = [text.get_window_extent() for text in ax.texts if text.get_visible()]
        assert len(boxes) >= 3
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
        for box in (*boxes, ax.title.get_window_extent(), ax.get_legend().get_window_extent()):
            assert ax.figure.bbox.count_contains(box.corners()) == 4


def test_names_are_drawn_as_typed():
    short = [label for label in HOSTILE if len(label) <= 18]
    ax = cored([*short, *MIXED, *range(10, 50)]).plot_network(axes(), names=len(short) + 3)
    assert {*short, "1", "'1'", "(1, 2)"} <= drawn_texts(ax)


def test_a_large_network_is_drawn_in_a_stated_part():
    ax = cored(range(3000), n_core=70).plot_network(axes())
    assert len(layer(ax, "nodes").get_offsets()) == 400
    assert len(layer(ax, "pairs").get_segments()) == 1600
    statement = " ".join(ax.get_legend().get_title().get_text().split())
    assert "top 100 nodes and 300 of their neighbours" in statement
    assert f"1,600 of their {70 * 69 // 2 + 330:,} edges" in statement


def test_a_complete_graph_shows_its_heaviest_edges_and_one_at_each_node():
    pairs = np.array(list(combinations(range(40), 2)))
    weights = 1 / (1 + pairs.sum(axis=1) + pairs[:, 0] / 100)
    part = drawn_part(cb.Hypergraph(pairs.tolist(), weights=weights), np.arange(40))
    assert part.edges.sum(axis=0).all() and "200 of the 780 edges, the heaviest" in part.statement
    assert set(np.sort(weights)[-160:]) <= set(part.weights)


def test_top_nodes_with_no_edge_among_them():
    graph = cb.Hypergraph([(498, 499)], nodes=range(500))
    ax = made_up_fit(graph, ranks=np.linspace(1, 0, 500)).plot_network(axes(), names=0)
    assert any("the top 100 nodes." in text for text in drawn_texts(ax))
    with pytest.raises(cb.InputError, match="names"):
        fit_of_kind("latent").plot_network(names=-1)
