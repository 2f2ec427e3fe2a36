"""Speed and memory of simulation: the paper's sweep, then millions of edges."""

import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import brentq

import cigam_bayes as cb
from benchmarks.common import best_seconds, print_table, with_peak_gb

N_NODES = 100_000
LAM = 2.5
MODELS = {
    "pairs": cb.CIGAM(),
    "size 3": cb.CIGAM(sizes=[3]),
    "size 3, three layers": cb.CIGAM([0.3, 0.7, 1], sizes=[3]),
    "size 5": cb.CIGAM(sizes=[5]),
    "size 10": cb.CIGAM(sizes=[10]),
}


def papers_sweep(n_graphs: int = 10) -> Iterator[dict[str, object]]:
    """One layer, b = 3 and c = 1.5, where about half of all candidates are edges."""
    given = {"c": 1.5, "lam": math.log(3)}
    for size in (2, 3):
        model = cb.CIGAM(sizes=[size])
        for n in range(50, 501, 50):
            seconds, edges = [], []
            for seed in range(n_graphs):
                start = time.perf_counter()
                edges.append(model.simulate(n, seed=n + seed, **given)[0].n_edges)
                seconds.append(time.perf_counter() - start)
            yield {
                "size": size,
                "nodes": n,
                "expected edges": f"{model.expected_edges(n, **given)[size]:,.0f}",
                "edges": f"{np.mean(edges):,.0f} ± {np.std(edges, ddof=1):,.0f}",
                "ms": f"{1e3 * np.mean(seconds):,.1f} ± {1e3 * np.std(seconds, ddof=1):,.1f}",
                "ns an edge": f"{1e9 * sum(seconds) / sum(edges):,.0f}",
            }


def log_c_for(model: cb.CIGAM, n_edges: int) -> np.ndarray:
    """The log c, a step of ½ apart by layer, at which this many edges are expected."""
    steps = np.arange(model.n_layers) / 2

    def excess(inner: float) -> float:
        expected = model.expected_edges(N_NODES, log_c=inner + steps, lam=LAM).sum()
        return math.log(expected / n_edges)

    return brentq(excess, 0.1, 150) + steps


def timed(name: str, n_edges: int) -> tuple[int, float]:
    """The edges drawn when this many are expected, and the seconds that it takes."""
    model, drawn = MODELS[name], []
    simulate = partial(model.simulate, N_NODES, log_c=log_c_for(model, n_edges), lam=LAM, seed=0)
    seconds = best_seconds(lambda: drawn.append(simulate()[0].n_edges))
    return drawn[0], seconds


def numpy_seconds(n_edges: int, size: int) -> float:
    """The yardstick: as many random members, sorted within each row."""
    rng = np.random.default_rng(0)
    return best_seconds(lambda: rng.integers(N_NODES, size=(n_edges, size)).sort(axis=1))


def at_scale() -> Iterator[dict[str, object]]:
    """A million edges and ten million, each in a process of its own."""
    for name, model in MODELS.items():
        (edges, seconds), peak = with_peak_gb(timed, name, 10**6)
        yardstick = numpy_seconds(edges, max(model.sizes or [2]))
        (more_edges, more_seconds), more_peak = with_peak_gb(timed, name, 10**7)
        yield {
            "model": name,
            "edges": f"{edges:,}",
            "seconds": f"{seconds:.2f}",
            "× NumPy (goal 20)": f"{seconds / yardstick:.1f}",
            "peak GB (goal 1)": f"{peak:.2f}",
            "more edges": f"{more_edges:,}",
            "× time (goal 15)": f"{more_seconds / seconds:.1f}",
            "their peak GB": f"{more_peak:.2f}",
        }


if __name__ == "__main__":
    print_table(papers_sweep())
    print_table(at_scale())
