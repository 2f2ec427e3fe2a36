"""How often `check_core` finds a core: where there is none, and where there is one."""

import argparse
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np

import cigam_bayes as cb
from benchmarks.common import network, print_table


def uniform_hypergraph(n: int, counts: dict[int, int], seed: int) -> cb.Hypergraph:
    """About `counts[size]` uniformly random edges of each size."""
    rng = np.random.default_rng(seed)
    sizes = np.repeat(list(counts), list(counts.values()))
    return cb.Hypergraph([rng.choice(n, k, replace=False).tolist() for k in sizes], range(n))


def uniform_graph(seed: int) -> nx.Graph:
    """Sparse to dense, with 40 to 135 nodes."""
    n, mean_degree = 40 + 5 * (seed % 20), (3, 6, 12, 24)[seed % 4]
    return nx.gnp_random_graph(n, mean_degree / (n - 1), seed=seed)


def uniform_of_any_sizes(seed: int) -> cb.Hypergraph:
    counts = ({3: 200}, {2: 150, 3: 100, 4: 50}, {5: 120}, {2: 300, 6: 40})[seed % 4]
    return uniform_hypergraph(40 + 3 * (seed % 20), counts, seed)


def bipartite_graph(left: int, right: int, density: float, seed: int) -> cb.Hypergraph:
    """As plain edges: NetworkX marks the sides, and a marked graph is read as a hypergraph."""
    return cb.Hypergraph(list(nx.bipartite.random_graph(left, right, density, seed).edges))


def nearly_bipartite(seed: int) -> list[tuple[Any, ...]]:
    """A balanced bipartite graph, and one edge in twenty placed anywhere."""
    edges = bipartite_graph(50, 50, 0.1 * (1 + seed), seed).edges
    return [*edges, *nx.gnm_random_graph(100, len(edges) // 19, seed).edges]


def planted(n: int, size: int, c: float) -> Callable[[int], cb.Hypergraph]:
    return lambda seed: cb.CIGAM(sizes=[size]).simulate(n, c=[c], lam=2.5, seed=seed)[0]


# Each kind of network: whether it has a core, how many to check, and the one for a seed.
CASES: dict[str, tuple[bool, int, Callable[[int], Any]]] = {
    "uniform graphs": (False, 20, uniform_graph),
    "uniform hypergraphs": (False, 20, uniform_of_any_sizes),
    "ring lattices": (False, 2, lambda seed: nx.watts_strogatz_graph(100, 4 + 6 * seed, 0)),
    "balanced bipartite": (False, 3, lambda seed: bipartite_graph(50, 50, 0.1 + seed / 5, seed)),
    "nearly bipartite": (False, 4, nearly_bipartite),
    "unbalanced bipartite": (False, 2, lambda seed: bipartite_graph(20, 100, 0.2, seed)),
    "world-trade": (True, 1, lambda seed: network("world-trade")),
    "CIGAM graphs, n = 200, c = 4": (True, 3, planted(200, 2, 4)),
    "CIGAM, size 3, n = 60, c = 30": (True, 3, planted(60, 3, 30)),
    "faint: CIGAM graphs, n = 100, c = 4": (True, 5, planted(100, 2, 4)),
}


def add_lengths(parser: argparse.ArgumentParser) -> None:
    """Options for the chains of each fit. Those left out keep the call's defaults."""
    for name in ("chains", "warmup", "draws"):
        parser.add_argument(f"--{name}", type=int, default=argparse.SUPPRESS)


def rows(kinds: Iterable[str], most: int, **options: Any) -> Iterator[dict[str, object]]:
    for name in kinds:
        has_core, count, make = CASES[name]
        count = min(count, most)
        checks = [cb.check_core(make(s), seed=s, progress=False, **options) for s in range(count)]
        gains = [check.evidence["gain"].iloc[0] for check in checks]
        yield {
            "networks": name,
            "true core": "yes" if has_core else "no",
            "core found": f"{sum(check.has_core for check in checks)} of {count}",
            "beats uniform": sum(check.beats_uniform for check in checks),
            "beats degrees": sum(check.beats_degrees for check in checks),
            "gain over uniform": f"{min(gains):.3f} to {max(gains):.3f}",
            "with a failed diagnostic": sum(bool(check.problems) for check in checks),
        }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", choices=["latent", "degree"], default="latent")
    parser.add_argument("--most", type=int, default=20, help="networks of each kind")
    parser.add_argument("--kinds", nargs="+", choices=CASES, default=CASES, metavar="KIND")
    add_lengths(parser)
    warnings.simplefilter("ignore", cb.DiagnosticWarning)  # The last column counts them.
    print_table(rows(**vars(parser.parse_args())))
