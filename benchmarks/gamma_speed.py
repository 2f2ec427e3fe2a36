"""The compiled sampler of the model with γ against its Stan program, and what weights cost.

Seconds are summed over chains, with warm-up and without compilation. Use an otherwise idle machine.
"""

import numpy as np

import cigam_bayes as cb
from benchmarks.common import network, print_table
from cigam_bayes.inference.draws import Settings
from cigam_bayes.models.sampling import sample_posterior
from cigam_bayes.results.summaries.rhat_ess import convergence


def rate(name: str, sampler: str, weighted: bool = False) -> tuple[float, str]:
    """Effective draws a second, by the least bulk ESS of log c, λ and γ; and the run in words."""
    graph = network(name)
    family = cb.CIGAM(gamma="learn", weighted=weighted)._family(graph)
    draws = sample_posterior(family, Settings(seed=1), sampler=sampler)
    found = convergence(np.dstack([draws["log_c"], draws["lam"], draws["gamma"]]))
    ess = float(found.ess_bulk.min())
    return (
        ess / draws.seconds,
        f"{ess:,.0f} in {draws.seconds:.1f} s, R-hat {found.r_hat.max():.3f}",
    )


def against_stan(name: str) -> dict[str, object]:
    (slow, of_stan), (fast, of_ours) = rate(name, "nuts"), rate(name, "hmc")
    return {"data": name, "NUTS": of_stan, "hmc": of_ours, "times NUTS": f"{fast / slow:.0f}"}


def with_weights(name: str) -> dict[str, object]:
    (plain, without), (weighted, used) = rate(name, "hmc"), rate(name, "hmc", weighted=True)
    return {
        "data": name,
        "without": without,
        "with weights": used,
        "cost": f"{plain / weighted:.2f}",
    }


if __name__ == "__main__":
    print_table(map(against_stan, ["celegans", "email-Enron"]))
    print_table(map(with_weights, ["world-trade", "faculty-History-usnews", "email-Enron"]))
