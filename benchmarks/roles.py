"""The directed and two-mode models.

python -m benchmarks.roles [convergence] [heldout] [truths] [speed]
"""

import os
import sys
import warnings
from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

import cigam_bayes as cb
from benchmarks.common import data_path, print_table, with_peak_gb

Row = dict[str, object]

HELD_OUT = ["lazega-advice", "hiring-history", "hiring-business", "world-trade"]
HELD_OUT += ["celegans-chemical", "uk-faculty", "trade-ir90s"]
TWO_MODE = ("hummingbirds", "pollinators", "exports-rca")
# The data set, the role, and the column of its nodes.tsv. Higher is more core.
TRUTHS = (
    ("hiring-history", "send", "truth_out"),
    ("hiring-business", "send", "truth_out"),
    ("lazega-advice", "receive", "truth_in"),
    ("trade-ir90s", "send", "truth_out"),
    ("trade-ir90s", "receive", "truth_in"),
    ("hummingbirds", "source", "truth"),
    ("hummingbirds", "target", "truth"),
    ("exports-rca", "source", "truth"),
)


def network(name: str) -> cb.Hypergraph:
    if name == "simulated e-mails":
        level = {2: -5.5, 3: -10.8, 4: -16.0, 6: -25.5}
        return cb.DirectedCIGAM().simulate(150, [30, 12], [3, 2], 1, level=level, reciprocity=1)[0]
    if name == "world-trade":
        return cb.read(data_path(name), directed=True)
    folder, _, year = name.partition(" ")
    path = next(p for p in data_path(f"structured/{folder}").iterdir() if p.stem != "nodes")
    if year:
        return cb.read(path, directed=True, where={"time": int(year)})
    return cb.read(path, directed=name not in TWO_MODE, two_mode=name in TWO_MODE)


def cpu_seconds() -> float:
    return sum(os.times()[:4])


@cache
def fitted(name: str) -> tuple[cb.Fit, float]:
    graph, began = network(name), cpu_seconds()
    return cb.rank(graph, seed=1, progress=False), cpu_seconds() - began


def convergence() -> Iterator[Row]:
    for name in (*HELD_OUT, "trade-yearly 2006", "simulated e-mails", *TWO_MODE):
        fit, seconds = fitted(name)
        summary = fit.summary()
        yield {
            "data": name,
            "edges": f"{fit.graph.n_edges:,}",
            "sampler": fit.sampler,
            "R-hat": f"{summary['r_hat'].max():.3f}",
            "ESS": f"{summary[['ess_bulk', 'ess_tail']].min(axis=None):,.0f}",
            "CPU seconds": f"{seconds:.0f}",
            "`diagnose()`": " ".join(fit.diagnose().problems) or "passes",
        }


def heldout() -> Iterator[Row]:
    """Without weights, so that every model reads the same data."""
    models = {"directed": "cigam-directed", "undirected": "cigam-gamma", "degrees": "degrees"}
    for name in HELD_OUT:
        graph = network(name)
        table = cb.compare(graph, models=models, seed=1, progress=False)
        scores, arcs = table.fold_scores, set(graph.edges)
        n_returned = sum(arc[::-1] in arcs for arc in arcs) // 2
        row: Row = {"data": name, "returned": f"{n_returned / (len(arcs) - n_returned):.0%}"}
        row |= {model: f"{scores.loc[model].mean():.2f}" for model in models}
        for other in ("undirected", "degrees"):
            gaps = scores.loc["directed"] - scores.loc[other]
            row[f"gain on {other}"] = f"{gaps.mean():+.3f} ± {gaps.sem():.3f}"
        yield row | {"failed diagnostics": {k: len(v) for k, v in table.problems.items()} or ""}


def truths() -> Iterator[Row]:
    """Spearman's correlation with what is known from outside."""
    for name, role, column in TRUTHS:
        table = fitted(name)[0].views[role].ranking()
        nodes = pd.read_csv(
            data_path(f"structured/{name}/nodes.tsv"), sep="\t", dtype={"node": str}
        )
        if "side" in nodes:
            nodes = nodes[nodes["side"] == role]
        truth = nodes.set_index("node")[column].reindex(table.index.map(str)).set_axis(table.index)
        columns = {"rank": "rank_mean", "degree": "degree", "strength": "strength"}
        yield {"data": name, "role": role} | {
            title: f"{table[own].corr(truth, method='spearman'):.3f}" if own in table else ""
            for title, own in columns.items()
        }


def large_fit(directed: bool) -> Row:
    """One chain. The cost counts warm-up, and is for the slowest of the model's parameters."""
    warnings.simplefilter("ignore")
    stated = {"c": [200, 50], "lam": [6, 4], "level": -12.17, "reciprocity": 0.3}
    graph = cb.DirectedCIGAM().simulate(100_000, seed=1, **stated)[0]  # type: ignore[arg-type]
    model = cb.DirectedCIGAM() if directed else cb.CIGAM(gamma="learn")
    graph = graph if directed else graph.to_undirected()
    model.sample(graph, chains=1, warmup=1, draws=1, sampler="hmc", progress=False)  # to compile
    began = cpu_seconds()
    fit = model.sample(graph, chains=1, warmup=300, draws=500, seed=1, progress=False)
    seconds, summary = cpu_seconds() - began, fit.summary()
    return {
        "model": "directed" if directed else "undirected, γ learned",
        "edges": f"{graph.n_edges:,}",
        "CPU seconds": round(seconds),
        "slowest": summary["ess_bulk"].idxmin(),
        "its ESS": round(summary["ess_bulk"].min()),
        "seconds for each": float(np.round(seconds / summary["ess_bulk"].min(), 2)),
    }


def speed() -> Iterator[Row]:
    for directed in (True, False):
        row, peak = with_peak_gb(large_fit, directed)
        yield row | {"peak GB": f"{peak:.1f}"}


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # every verdict is in the tables
    for part in (convergence, truths, heldout, speed):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            print_table(part())
