"""The baselines: their accuracy on small cases, and their time and memory on the largest data."""

import time
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import expit

import cigam_bayes as cb
from benchmarks.common import network, print_table, with_peak_gb
from cigam_bayes.baselines import DegreeProduct, HyperNSM, LogisticCP, LogisticTH, Uniform

LARGE = ("threads-ask-ubuntu", "threads-math-sx")
MODELS = {
    "Logistic-CP": LogisticCP(),
    "Logistic-CP, features": LogisticCP(),
    "HyperNSM": HyperNSM(),
    "Logistic-TH, projected": LogisticTH(),
    "Degree product": DegreeProduct(),
    "Uniform": Uniform(),
}


def plant(
    z: np.ndarray, intercepts: dict[int, float], rng: np.random.Generator
) -> tuple[cb.Hypergraph, float]:
    """A hypergraph from Logistic-CP by one coin a candidate, and the coins' log-likelihood."""
    edges, log_likelihood = [], 0.0
    for size, intercept in intercepts.items():
        rows = np.array(list(combinations(range(len(z)), size)))
        log_odds = z[rows].sum(axis=1) + intercept
        present = rng.random(len(rows)) < expit(log_odds)
        edges += rows[present].tolist()
        log_likelihood -= np.logaddexp(0, np.where(present, -log_odds, log_odds)).sum()
    return cb.Hypergraph(edges, nodes=range(len(z))), log_likelihood


def logistic_cp(repeats: int = 200) -> Iterator[dict[str, object]]:
    rng = np.random.default_rng(0)
    for n, intercepts in [(400, {2: 0.0}), (80, {2: 0.0, 3: -2.0}), (30, {2: 0, 3: -1, 5: -3.0})]:
        z = pd.Series(rng.normal(-0.7, 0.8, n))
        g, enumerated = plant(z.to_numpy(), intercepts, rng)
        truth = LogisticCP().with_scores(g, z, intercepts=intercepts)
        sampled = [truth.sampled_likelihood(samples=1000, seed=seed) for seed in range(repeats)]
        errors = pd.Series([each.value - enumerated for each in sampled])
        claimed = np.sqrt(np.mean([each.se**2 for each in sampled]))
        yield {
            "nodes": n,
            "sizes": ", ".join(map(str, intercepts)),
            "log-likelihood": f"{enumerated:,.0f}",
            "exact: relative error": f"{abs(truth.log_likelihood / enumerated - 1):.0e}",
            "sampled: mean error": f"{errors.mean():.0f} ± {errors.sem():.0f}",
            "sampled: true sd / claimed": f"{errors.std() / claimed:.2f}",
            "fitted and planted scores: correlation": f"{LogisticCP().fit(g).scores.corr(z):.3f}",
        }


def hypernsm(n_starts: int = 5) -> Iterator[dict[str, object]]:
    rng = np.random.default_rng(0)
    for name in ("world-trade", "email-Enron", "NDC-classes", "threads-ask-ubuntu"):
        g = network(name)
        scores = HyperNSM().fit(g).scores
        starts = (pd.Series(rng.lognormal(0, 3, g.n_nodes), g.index) for _ in range(n_starts))
        gap = max((HyperNSM().fit(g, start=x).scores / scores - 1).abs().max() for x in starts)
        yield {"data": name, f"largest relative gap, {n_starts} random starts": f"{gap:.0e}"}


def fit_large(name: str, title: str) -> dict[str, object]:
    g = network(name).project() if "projected" in title else network(name)
    given = {"features": cb.structural_features(g, log=True)} if "features" in title else {}
    start = time.process_time()
    fit = MODELS[title].fit(g, **given)
    likelihood = fit.likelihood
    return {
        "data": name,
        "model": title,
        "log-likelihood": f"{likelihood.value:,.0f}"
        if likelihood.exact
        else f"≈ {likelihood.value:.3g}",
        "converged": "no" if fit.problems else "yes",
        "CPU seconds": f"{time.process_time() - start:.1f}",
    }


def large() -> Iterator[dict[str, object]]:
    for name in LARGE:
        for title in MODELS:
            row, peak = with_peak_gb(fit_large, name, title)
            yield row | {"peak GB": f"{peak:.2f}"}


if __name__ == "__main__":
    for table in (logistic_cp, hypernsm, large):
        print_table(table())
