"""The public data sets, against the counts that come with them."""

import pytest

from cigam_bayes.io.rank_files import read_ranks, resolve_ranks
from tests.io.samples import read
from tests.support import data_path

# Nodes, edges and the largest edge.
SMALL = {
    "world-trade": (80, 875, 2),
    "celegans": (277, 1918, 2),
    "faculty History": (145, 2266, 2),
    "faculty Business": (113, 2944, 2),
    "email-Enron": (143, 1457, 18),
    "contact-high-school": (327, 7818, 5),
    "email-Eu": (979, 24399, 25),
    "NDC-classes": (1149, 1047, 24),
    "NDC-substances": (3438, 6264, 25),
    "senate-committees": (282, 301, 31),
    "phs-email-Enron": (4423, 5734, 25),
}
LARGE = {
    "congress-bills": (1718, 83105, 25),
    "tags-ask-ubuntu": (3021, 145053, 5),
    "threads-ask-ubuntu": (90054, 115987, 14),
    "threads-math-sx": (153806, 535323, 21),
}


@pytest.mark.parametrize(
    "name", [*SMALL, *(pytest.param(name, marks=pytest.mark.slow) for name in LARGE)]
)
def test_counts(name):
    graph = read(data_path(name))
    assert (graph.n_nodes, graph.n_edges, graph.edge_sizes.max()) == (SMALL | LARGE)[name]


def test_world_trade_keeps_its_partitions_and_vectors():
    graph = read(data_path("world-trade"))
    assert {"World_system", "GDP_1995"} <= set(graph.node_attributes)
    ranks = resolve_ranks(graph, "world_system", scale=True, reverse=True)
    assert ranks["Germany"] == 1 and ranks.min() == 0


def test_the_faculty_vertex_list_gives_ranks():
    path = data_path("faculty/History_vertexlist.txt")
    ranks = read_ranks(path, column="pi", scale=True, reverse=True)
    assert set(ranks.index) == set(read(data_path("faculty History")).nodes)
    assert ranks.idxmax() == 1


@pytest.mark.slow
def test_tags_have_their_names():
    assert {"14.04", "c#", "boot"} <= set(read(data_path("tags-ask-ubuntu")).nodes)
