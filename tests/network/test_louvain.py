"""Communities are good, and their search ends: on its own, for groups, and in the split."""

import itertools
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import cigam_bayes as cb
from cigam_bayes.models.grouped.search import GroupSearch
from cigam_bayes.network import louvain as module
from cigam_bayes.network.louvain import louvain, modularity
from cigam_bayes.results.partition.cohesion import cohesion
from tests.results.fits import made_up_fit
from tests.support import ROOT

# NetworkX before 3.7 moves two of these nodes to and fro for ever.
TIED = [(0, 1), (0, 2), (0, 5), (0, 6), (1, 2), (1, 4), (2, 3), (2, 5), (2, 6), (3, 4)]


def ties_of(graph):
    return sparse.csr_array(nx.to_scipy_sparse_array(graph, dtype=float))


@pytest.mark.parametrize("resolution", [1, 2.5])
@pytest.mark.parametrize("make", [nx.karate_club_graph, nx.les_miserables_graph])
def test_modularity_is_networkx_s_and_as_high_as_it_reaches(make, resolution):
    graph = nx.convert_node_labels_to_integers(make())
    labels = louvain(ties_of(graph), 0, resolution)
    parts = [set(np.flatnonzero(labels == one)) for one in range(labels.max() + 1)]
    found = modularity(ties_of(graph), labels, resolution)
    assert found == pytest.approx(nx.community.modularity(graph, parts, resolution=resolution))
    theirs = nx.community.louvain_communities(graph, resolution=resolution, seed=0)
    assert found > nx.community.modularity(graph, theirs, resolution=resolution) - 0.01


def test_a_ring_of_cliques_gives_its_cliques_and_an_isolated_node_stays_alone():
    graph = nx.ring_of_cliques(6, 5)
    graph.add_node(30)
    labels = louvain(ties_of(graph), seed=3)
    assert len(set(labels)) == 7 and (labels[:30:5] == labels[:30].reshape(6, 5).T).all()


def test_it_ends_even_if_every_tie_looks_like_a_gain(monkeypatch):
    monkeypatch.setattr(module, "_ROUNDING", -1e-3)
    assert len(louvain(ties_of(nx.cycle_graph(7)), seed=0)) == 7


def small_graphs(count, seed):
    """Pairs and triples, with no weights or with a few values, so that gains are often tied."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        n, sizes = int(rng.integers(4, 13)), [(2,), (2,), (2, 3)][number % 3]
        candidates = [edge for k in sizes for edge in itertools.combinations(range(n), k)]
        chosen = rng.permutation(len(candidates))[: rng.integers(3, 3 * n)]
        weights = rng.choice([0.1, 0.3, 1 / 3, 0.7], len(chosen)) if number % 2 else None
        yield cb.Hypergraph([candidates[i] for i in chosen], weights=weights)


@pytest.mark.parametrize("count", [40, pytest.param(5000, marks=pytest.mark.slow)])
def test_small_random_graphs_end_without_reaching_the_bound(count, monkeypatch):
    monkeypatch.setattr(module, "_MOST_SWEEPS", 10**9)  # it is not the bound that ends them
    for number, graph in enumerate([cb.Hypergraph(TIED), *small_graphs(count, seed=0)]):
        weighted = bool(np.ptp(graph.weights))
        found = GroupSearch(graph, weighted, np.random.default_rng(number)).best(2)
        assert np.isfinite(found.log_likelihood)
        # A leaf for each member makes the small graph itself the core that is judged.
        leaves = [(node, ("leaf", node)) for node in graph.nodes]
        weights = [*graph.weights, *np.ones(len(leaves))]
        whole = cb.Hypergraph([*graph.edges, *leaves], graph.nodes, weights)
        judged = cohesion(whole, np.arange(graph.n_nodes), whole.weights if weighted else None)
        assert judged.inner_edges == graph.n_edges
        split = made_up_fit(whole, chains=1, draws=4).split()
        assert len(split.core) + len(split.periphery) == whole.n_nodes


def test_the_fits_that_hung_end(tmp_path):
    script = (
        "import sys, cigam_bayes as cb; from cigam_bayes.cli import main\n"
        f"print(cb.rank({TIED}, groups=2, seed=1, chains=2, warmup=50, draws=50))\n"
        "sys.exit(main(['rank', sys.argv[1], '--seed', '1', '--out', 'o']))"
    )
    file = ROOT / "tests" / "io" / "files" / "inputs" / "never-ends.csv"
    done = subprocess.run(
        [sys.executable, "-c", script, file], cwd=tmp_path, capture_output=True, timeout=300
    )
    assert done.returncode == 0 and (tmp_path / "o" / "report.html").exists(), done.stderr
