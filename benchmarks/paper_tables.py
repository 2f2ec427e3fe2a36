"""The design of the paper's two comparison tables and of its regularisation table.

The public data has no reputations or votes. So the given ranks are the scaled log degrees, and
the features are centralities. Name the data sets to run; threads-math-sx takes the longest.
"""

import argparse
import math
import time
from typing import Any

import numpy as np

import cigam_bayes as cb
from benchmarks.common import network, print_table, with_peak_gb
from cigam_bayes.baselines import HyperNSM, LogisticCP, LogisticTH, Uniform
from cigam_bayes.estimation import optimize
from cigam_bayes.model.heldout import heldout_gains, split_folds

DATA_SETS = ("threads-ask-ubuntu", "threads-math-sx")
THRESHOLD, TWO_CORE = "degree ≥ 4, LCC", "LCC, 2-core"
# The paper's α_c = 100 as each of the two penalties that it describes, with its prior on λ.
PENALTIES = {"none": cb.Flat(), "c^−100": cb.Pareto(1, 99), "e^(−100 c0)": cb.Exponential(100)}

Row = dict[str, object]


def cleaned(name: str, clean_up: str, projected: bool) -> cb.Hypergraph:
    g = network(name)
    if clean_up == THRESHOLD:
        g = g.drop_low_degree(4).largest_component()
    else:
        g = g.largest_component().k_core(2)
    return g.project() if projected else g


def rank_source(g: cb.Hypergraph, kind: str) -> dict[str, Any]:
    if kind == "given":
        return {"ranks": cb.scale_ranks(g.degrees)}
    return {"features": cb.structural_features(g, log=True)}


def best_cigam(g: cb.Hypergraph, zeta: Any, source: dict[str, Any], choices: list) -> cb.Estimate:
    method = "map" if "features" in source else "mle"
    fits = (optimize(cb.CIGAM(h, zeta), g, **source, method=method, warn=False) for h in choices)
    return min(fits, key=lambda fit: fit.bic)


def compared(name: str, clean_up: str, projected: bool) -> list[Row]:
    """Each cell is the log-likelihood of a fit to all edges, then the score on a hidden fifth."""
    g = cleaned(name, clean_up, projected)
    rng = np.random.default_rng(0)
    fold = split_folds(g, 5, rng)[0]

    def baseline(model: Any, whole: dict[str, Any], part: dict[str, Any]) -> str:
        fit, trained = model.fit(g, **whole), model.fit(fold.training, **part)
        gain = trained._heldout_gains(fold.hidden, rng).mean()
        text = cell(fit.log_likelihood, gain, bool(fit.problems or trained.problems))
        return text if fit.likelihood.exact else f"≈ {text}"

    spectral = LogisticTH() if projected else HyperNSM()
    shared = {model.name: baseline(model, {}, {}) for model in (spectral, Uniform())}
    rows = []
    for kind in ("given", "features"):
        row: Row = {"data": name, "clean-up": clean_up, "ranks": kind}
        whole, part = rank_source(g, kind), rank_source(fold.training, kind)
        for zeta, title in ((2, "CIGAM, ζ = 2"), ("learn", "CIGAM, learned ζ")):
            # As in the paper's tables: breakpoints on a grid of ½, and one layer with features.
            fit = best_cigam(g, zeta, whole, [[1], [0.5, 1]] if kind == "given" else [[1]])
            trained = best_cigam(fold.training, zeta, part, [fit.model.breakpoints])
            parameters = trained.ranks.to_numpy(), trained.log_c, trained.zeta.to_numpy()
            gain = heldout_gains(fold.hidden, trained._design, *parameters).mean()
            row[title] = cell(fit.log_likelihood, gain, not (fit.converged and trained.converged))
            if zeta == 2:
                row |= {"c*": c_text(fit), "λ*": f"{fit.lam:.1f}"}
        given = ({}, {}) if kind == "given" else (whole, part)
        row["Logistic-CP"] = baseline(LogisticCP(intercept=False), *given)
        if not projected:
            row["Logistic-CP, intercepts"] = baseline(LogisticCP(), *given)
        rows.append(row | shared)
    return rows


def regularised(name: str) -> list[Row]:
    graphs = {"hypergraph": cleaned(name, TWO_CORE, False)}
    graphs["projected"] = graphs["hypergraph"].project()
    rows = []
    for title, prior in PENALTIES.items():
        row: Row = {"data": name, "penalty on c": title}
        priors = cb.Priors(c=prior, lam=cb.Flat() if title == "none" else cb.Gamma(1, 2))
        for kind, g in graphs.items():
            model = cb.CIGAM(zeta=2, priors=priors)
            fit = model.optimize(g, cb.scale_ranks(g.degrees), method="map")
            row |= {f"{kind}: c*": c_text(fit, 4), f"{kind}: λ*": f"{fit.lam:.3f}"}
        rows.append(row)
    return rows


def measured(name: str, clean_up: str, projected: bool) -> tuple[list[Row], Row]:
    start = time.process_time()
    rows = compared(name, clean_up, projected)
    g = cleaned(name, clean_up, projected)
    return rows, {
        "data": name,
        "clean-up": clean_up,
        "form": "projected" if projected else "hypergraph",
        "nodes": f"{g.n_nodes:,}",
        "edges": f"{g.n_edges:,}",
        "CPU seconds, all fits": f"{time.process_time() - start:.0f}",
    }


def cell(log_likelihood: float, gain: float, failed: bool) -> str:
    value = f"{log_likelihood:,.0f}" if log_likelihood > -1e10 else f"{log_likelihood:.2g}"
    return f"{value} ({gain:z.2f})" + " not converged" * failed


def c_text(fit: cb.Estimate, digits: int = 2) -> str:
    return ", ".join(f"{math.exp(log_c):.{digits}g}" for log_c in fit.log_c)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=DATA_SETS[:1], help=" or ".join(DATA_SETS))
    names = parser.parse_args().names
    costs = []
    for projected in (False, True):
        table = []
        for name in names:
            for clean_up in (THRESHOLD, TWO_CORE):
                (rows, cost), peak = with_peak_gb(measured, name, clean_up, projected)
                table += rows
                costs.append(cost | {"peak GB": f"{peak:.2f}"})
        print_table(table)
    print_table(row for name in names for row in regularised(name))
    print_table(costs)


if __name__ == "__main__":
    main()
