"""Whole fits of the largest networks.

    python -m benchmarks.large_fits [--paper] [--chains N] [--warmup N] [--draws N] CASE ...

A case is a data set's name, or a number of nodes to simulate; those fits are also held to the
planted ranks, saved and reported. `--paper` adds a fit of the paper's model to each.
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import cigam_bayes as cb
from benchmarks.common import best_seconds, network, print_table, with_peak_gb
from benchmarks.core_check import add_lengths
from benchmarks.scaling import planted


def measure(case: str, paper: bool, lengths: dict[str, Any]) -> dict[str, object]:
    """One fit. Its seconds cover sampling and diagnostics."""
    warnings.simplefilter("ignore")  # the verdict is in the table
    graph, truth = planted(int(case)) if case.isdigit() else (network(case), None)
    run: dict[str, Any] = {"seed": 1, "progress": False} | lengths
    began = time.perf_counter()
    fit = cb.CIGAM().sample(graph, **run) if paper else cb.rank(graph, **run)
    diagnosis, seconds = fit.diagnose(), time.perf_counter() - began
    rows = fit.summary().filter(["log_c[1]", "lam", "gamma"], axis=0)
    ess = rows[["ess_bulk", "ess_tail"]].min(axis=None)
    found: dict[str, object] = {
        "case": case,
        "nodes": f"{graph.n_nodes:,}",
        "model": "paper's" if paper else "γ" + ", weighted" * fit.model.weighted,
        "R-hat": f"{rows['r_hat'].max():.3f}",
        "ESS": f"{ess:,.0f}",
        "chains' seconds for each": f"{fit._posterior.draws.seconds / ess:.2f}",
        "minutes": f"{seconds / 60:.1f}",
        "`diagnose()`": " ".join(diagnosis.problems) or "passes",
    }
    return found if truth is None else found | against_truth(fit, truth.to_numpy())


def against_truth(fit: cb.Fit, truth: np.ndarray) -> dict[str, object]:
    """How often 90% intervals hold the planted ranks, and the seconds that reading a fit takes."""
    began = time.perf_counter()
    ranking = fit.ranking(prob=0.9).sort_index()
    seconds = [time.perf_counter() - began]
    with tempfile.TemporaryDirectory() as folder:
        seconds.append(best_seconds(lambda: fit.save(Path(folder, "fit.nc")), 1))
        seconds.append(best_seconds(lambda: fit.report(Path(folder, "report.html")), 1))
    covered = (ranking["rank_lower"] <= truth) & (truth <= ranking["rank_upper"])
    return {
        "covered by 90%": f"{covered.mean():.1%}",
        "seconds: ranking, save, report": ", ".join(f"{each:.0f}" for each in seconds),
    }


def rows(cases: list[str], paper: bool, **lengths: int) -> Iterator[dict[str, object]]:
    for case in cases:
        for is_paper in (False, True)[: 1 + paper]:
            found, peak_gb = with_peak_gb(measure, case, is_paper, lengths)
            yield found | {"peak GB": f"{peak_gb:.1f}"}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--paper", action="store_true")
    add_lengths(parser)
    print_table(rows(**vars(parser.parse_args())))
