"""Point estimates: the edge terms reached, their cost at scale, and the choice of layers.

`python -m benchmarks.estimation [fits] [scale] [features] [layers]`; all four by default.
"""

import sys
import time
from collections.abc import Iterator
from functools import partial

import cigam_bayes as cb
from benchmarks.common import best_seconds, data_path, network, print_table, with_peak_gb
from cigam_bayes.fitting import optimize

Row = dict[str, object]

LARGE = "threads-math-sx"
SEEDS = 10


def fits() -> Iterator[Row]:
    """The best edge term, with ranks from log(1 + degree)."""
    for name in ("world-trade", "email-Enron", "contact-high-school", LARGE):
        graph = network(name)
        models = {
            "ζ = 2": cb.CIGAM(zeta=2),
            "ζ = 2, only sizes that occur": cb.CIGAM(zeta=2, sizes=graph.size_counts.index),
            "learned ζ": cb.CIGAM(zeta="learn"),
        }
        row: Row = {"data": name}
        for label, model in models.items():
            found = optimize(model, graph, cb.scale_ranks(graph.degrees), warn=False)
            row[label] = f"{found.log_likelihood:,.1f}" + " (not reached)" * (not found.converged)
        yield row


def scale() -> Iterator[Row]:
    """The MLE of the largest hypergraph, in readings of its files."""
    reading = best_seconds(partial(cb.read, data_path(LARGE)))
    graph = network(LARGE)
    ranks = cb.scale_ranks(graph.degrees)
    models = {
        "ζ = 2": cb.CIGAM(zeta=2),
        "learned ζ": cb.CIGAM(),
        "learned ζ, two layers": cb.CIGAM([0.5, 1]),
    }
    # Degree ranks tie, which shortens the tables. Breaking every tie is the worst case.
    distinct = 0.999 * ranks + 0.001 * ranks.rank(method="first", pct=True)
    for kind, values in (("log degree", ranks), ("all distinct", distinct)):
        for label, model in models.items():
            seconds = best_seconds(partial(optimize, model, graph, values, warn=False), repeats=2)
            yield {
                "ranks": kind,
                "model": label,
                "MLE (s)": f"{seconds:.2f}",
                "one reading (s)": f"{reading:.2f}",
                "readings": f"{seconds / reading:.2f}",
            }


def features() -> Iterator[Row]:
    """The MLE of feature weights on the largest hypergraph, each in a fresh process."""
    for names in (["degree"], ["degree", "pagerank", "eigenvector"]):
        row, peak = with_peak_gb(_fit_features, names)
        yield row | {"peak GB": f"{peak:.2f}"}


def layers() -> Iterator[Row]:
    """How often BIC returns the planted breakpoints, on 100 nodes with edges of sizes 2 and 3."""
    for breakpoints, c in (((1.0,), [2.0]), ((0.5, 1.0), [1.5, 2.5])):
        model, found = cb.CIGAM(breakpoints, sizes=[2, 3]), 0
        for seed in range(SEEDS):
            graph, ranks = model.simulate(100, c=c, lam=2.5, seed=seed)
            chosen = cb.select_layers(graph, ranks, progress=False).model
            found += chosen.breakpoints == breakpoints
        yield {"breakpoints": list(breakpoints), "c": c, "found": f"{found} of {SEEDS}"}


def _fit_features(names: list[str]) -> Row:
    graph = network(LARGE)
    table = cb.structural_features(graph, names, log=True)
    start = time.process_time()
    found = optimize(cb.CIGAM(), graph, features=table, warn=False)
    return {
        "log features": ", ".join(names),
        "converged": found.converged,
        "edge term": f"{found.log_likelihood:,.0f}",
        "ranks": f"{found.ranks.min():.2f} to {found.ranks.max():.2f}",
        "CPU (s)": f"{time.process_time() - start:.0f}",
    }


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fits, scale, features, layers)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part called {min(unknown)}. Choose among {', '.join(parts)}.")
    for chosen in sys.argv[1:] or parts:
        print_table(parts[chosen]())
