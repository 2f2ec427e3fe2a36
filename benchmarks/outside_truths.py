"""Five rankings against what is known from outside the network, and against planted ranks.

Needs cpnet, whose methods take graphs: they get a hypergraph's projection.
"""

import random
import warnings
from collections.abc import Callable, Iterator

import cpnet
import numba
import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import cigam_bayes as cb
from benchmarks.common import data_path, network, print_table

Scorer = Callable[[pd.Series], float]

N_PLANTED = 3
PLANTED = {
    "planted graph": (cb.CIGAM(), 200, [10]),
    "planted graph, two layers": (cb.CIGAM([0.5, 1]), 200, [3, 10]),
}


@numba.njit
def seed_numba(seed: int) -> None:
    np.random.seed(seed)  # noqa: NPY002


def cpnet_scores(method: type, g: cb.Hypergraph) -> pd.Series:
    # cpnet draws from the global generators.
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    seed_numba(0)
    algorithm = method()
    algorithm.detect(g.project().to_networkx())
    return pd.Series(algorithm.get_coreness())


def scored(g: cb.Hypergraph, model: cb.CIGAM, scorer: Scorer) -> tuple[pd.Series, bool]:
    """Each method's score, and whether CIGAM's draws passed their checks."""
    length = 1000 if g.n_nodes < 1000 else 250
    fit = model.sample(g, warmup=length, draws=length, seed=0, sampler="order", progress=False)
    rankings = {
        "CIGAM": fit.ranking()["rank_mean"],
        "degree": g.degrees,
        "HyperNSM": cb.baselines.HyperNSM().fit(g).scores,
        "MINRES": cpnet_scores(cpnet.MINRES, g),
        "Rombach": cpnet_scores(cpnet.Rombach, g),
    }
    return pd.Series({name: scorer(x) for name, x in rankings.items()}), fit.diagnose().ok


def spearman_with(truth: pd.Series) -> Scorer:
    return lambda scores: scores.corr(truth, method="spearman")


def truths() -> Iterator[tuple[str, str, cb.Hypergraph, Scorer]]:
    for field in ("History", "Business"):
        name = f"faculty {field}"
        table = pd.read_csv(data_path(name).with_name(f"{field}_vertexlist.txt"), sep="\t")
        # "All others" stands for every institution outside the sample: fitted, but not scored.
        table = table[table["institution"] != "All others"].set_index("# u")
        yield name, "prestige, Spearman", network(name), spearman_with(-table["pi"])

    g = network("world-trade")
    partition = -g.node_attributes["World_system"]
    yield "world-trade", "world-system partition, Spearman", g, spearman_with(partition)

    name = "phs-email-Enron"
    core = np.loadtxt(data_path(name).with_name(f"core-{name}.txt"), dtype=int)

    def precision(scores: pd.Series) -> float:
        return average_precision_score(scores.index.isin(core), scores)

    yield name, "core mailboxes, average precision", network(name), precision


def row(name: str, measure: str, scores: pd.Series, checks: str) -> dict[str, object]:
    scores = scores.round(3)
    cells = {k: f"**{v:.3f}**" if v == scores.max() else f"{v:.3f}" for k, v in scores.items()}
    return {"network": name, "truth and measure": measure, **cells, "CIGAM's checks": checks}


def rows() -> Iterator[dict[str, object]]:
    for name, measure, g, scorer in truths():
        scores, ok = scored(g, cb.CIGAM(), scorer)
        yield row(name, measure, scores, "passed" if ok else "failed")
    for name, (model, n, c) in PLANTED.items():
        simulated = (model.simulate(n, c=c, lam=2.5, seed=seed) for seed in range(N_PLANTED))
        runs = [scored(g, model, spearman_with(ranks)) for g, ranks in simulated]
        means = pd.DataFrame([scores for scores, _ in runs]).mean()
        checks = f"{sum(ok for _, ok in runs)} of {N_PLANTED} passed"
        yield row(name, f"ranks, mean Spearman of {N_PLANTED}", means, checks)


if __name__ == "__main__":
    warnings.simplefilter("ignore", cb.DiagnosticWarning)  # The last column reports them.
    print_table(rows())
