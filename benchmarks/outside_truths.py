"""Rankings against what is known from outside the network. Name data sets to run only those.

Needs cpnet, whose methods take graphs: they get a hypergraph's projection.
"""

import random
import sys
import warnings
from collections.abc import Iterator, Sequence

import cpnet
import numba
import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import cigam_bayes as cb
from benchmarks.common import TRUTHS, data_path, network, print_table

NAMES = ("world-trade", *TRUTHS, "phs-email-Enron")


@numba.njit
def seed_numba(seed: int) -> None:
    np.random.seed(seed)  # noqa: NPY002


def rombach_scores(g: cb.Hypergraph) -> pd.Series:
    # cpnet draws from the global generators.
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    seed_numba(0)
    algorithm = cpnet.Rombach()
    algorithm.detect(cb.Hypergraph(g.project().edges, g.nodes).to_networkx())
    return pd.Series(algorithm.get_coreness())


def truth_of(name: str, g: cb.Hypergraph) -> pd.Series:
    """By label, for the nodes that have one; higher is more core."""
    if name == "world-trade":
        return -g.node_attributes["World_system_1980"].dropna()
    if name == "phs-email-Enron":
        core = np.loadtxt(data_path(name).with_name(f"core-{name}.txt"), dtype=int)
        return pd.Series(g.index.isin(core), g.index)
    lines = data_path(f"truths/{name}/truth.tsv").read_text().splitlines()
    return pd.Series({node: float(value) for node, value in map(str.split, lines)})


def agreement(scores: pd.Series, truth: pd.Series) -> float:
    """Average precision for a yes-or-no truth, and Spearman's correlation for a graded one."""
    if truth.nunique() == 2:
        return average_precision_score(truth == truth.max(), scores[truth.index])
    return scores[truth.index].corr(truth, method="spearman")


def scored(name: str) -> tuple[pd.Series, list[str]]:
    """Each method's agreement, and the fits that failed their checks."""
    g = network(name)
    fits = {
        "paper's model": cb.CIGAM().sample(g, seed=0, sampler="order", progress=False),
        "γ": cb.rank(g, seed=0, weighted=False, progress=False),
    }
    fits["γ, weighted"] = cb.rank(g, seed=0, progress=False) if np.ptp(g.weights) else fits["γ"]
    strength = np.bincount(g.members, np.repeat(g.weights, g.edge_sizes), g.n_nodes)
    rankings = {
        "degree": g.degrees,
        "strength": pd.Series(strength, g.index),
        "HyperNSM": cb.baselines.HyperNSM().fit(g).scores,
        "Rombach": rombach_scores(g),
        **{title: fit.ranking()["rank_mean"] for title, fit in fits.items()},
    }
    truth = truth_of(name, g)
    scores = pd.Series({title: agreement(values, truth) for title, values in rankings.items()})
    return scores, [title for title, fit in fits.items() if not fit.diagnose().ok]


def row(name: str, scores: pd.Series, failed: Sequence[str] = ()) -> dict[str, object]:
    scores = scores.round(3)
    cells = {k: f"**{v:.3f}**" if v == scores.max() else f"{v:.3f}" for k, v in scores.items()}
    return {"network": name, **cells, "failed diagnostics": ", ".join(failed)}


def rows(names: Sequence[str]) -> Iterator[dict[str, object]]:
    table = []
    for name in names:
        scores, failed = scored(name)
        table.append(scores)
        yield row(name, scores, failed)
    yield row("mean", pd.DataFrame(table).mean())


if __name__ == "__main__":
    warnings.simplefilter("ignore", cb.DiagnosticWarning)  # The last column reports them.
    warnings.simplefilter("ignore", cb.InputWarning)
    print_table(rows(sys.argv[1:] or NAMES))
