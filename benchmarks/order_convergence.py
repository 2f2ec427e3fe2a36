"""How well the order sampler's chains agree on real networks, and what a run costs.

    python -m benchmarks.order_convergence [--warmup N] [--draws N] [--seed N] [CASE ...]

A case is a data set's name, with ζ and an inner breakpoint after colons if wanted:
`email-Eu`, `world-trade:learn`, `les-miserables:2:0.5`. `synthetic` is the paper's simulated case.
"""

import argparse
import time
import warnings
from typing import Any

import cigam_bayes as cb
from benchmarks.common import network, print_table, with_peak_gb
from cigam_bayes.results.summaries.rhat_ess import convergence

USUAL_CASES = (
    "world-trade:2",
    "world-trade:learn",
    "celegans:2",
    "celegans:learn",
    "email-Enron",
    "contact-high-school",
    "NDC-classes",
    "email-Eu",
    "les-miserables:2:0.5",
    "world-trade:2:0.5",
    "synthetic:2:0.5",
)


def problem(case: str) -> tuple[Any, cb.CIGAM]:
    """The network and the model that a case names."""
    name, *options = case.split(":")
    zeta, *inner = options or ["auto"]
    model = cb.CIGAM([*map(float, inner), 1], zeta if zeta.isalpha() else float(zeta))
    if name != "synthetic":
        return network(name), model
    papers = cb.CIGAM([0.5, 1], zeta=2, sizes=[2, 3])
    return papers.simulate(100, c=[1.5, 2.5], lam=2.5, seed=0)[0], model


def measure(case: str, settings: dict[str, Any]) -> dict[str, object]:
    """One fit. Its times cover sampling and diagnostics, but not reading or compiling."""
    warnings.simplefilter("ignore")  # the verdict is in the table
    graph, model = problem(case)
    run: dict[str, Any] = {"sampler": "order", "progress": False}
    cb.CIGAM(model.breakpoints).sample([(0, 1)], warmup=0, draws=1, **run)
    cpu, wall = time.process_time(), time.perf_counter()
    fit = model.sample(graph, **run | settings)
    diagnosis = fit.diagnose()
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall

    posterior = fit.idata["posterior"]
    measures = (
        convergence(posterior["log_c"].values),
        convergence(posterior["lam"].values[..., None]),
    )
    assert diagnosis.ranks is not None
    rank_r_hat = diagnosis.ranks["r_hat"]
    return {
        "case": case,
        "nodes": f"{graph.n_nodes:,}",
        "R-hat: log c, λ": ", ".join(f"{found.r_hat.max():.3f}" for found in measures),
        "ESS: log c, λ": ", ".join(f"{found.ess.min():,.0f}" for found in measures),
        "worst rank R-hat": f"{rank_r_hat.max():.3f}",
        "ranks above 1.05": int((rank_r_hat > 1.05).sum()),
        "`diagnose()`": "ok" if diagnosis.ok else " ".join(diagnosis.problems),
        "CPU s": f"{cpu:.0f}",
        "wall s": f"{wall:.0f}",
    }


def row(case: str, settings: dict[str, int]) -> dict[str, object]:
    """A case's line of the table, from a process of its own."""
    measured, peak_gb = with_peak_gb(measure, case, settings)
    return measured | {"peak GB": f"{peak_gb:.1f}"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=USUAL_CASES)
    for name, default in {"warmup": 1000, "draws": 1000, "seed": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    settings = vars(parser.parse_args())
    cases = settings.pop("cases")
    print_table(row(case, settings) for case in cases)


if __name__ == "__main__":
    main()
