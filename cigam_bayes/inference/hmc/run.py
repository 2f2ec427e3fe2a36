"""Running the chains, and collecting their draws."""

import sys
import time
from functools import cache, partial
from typing import Any

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.compiled.compilation import on_first_compilation
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.inference.gamma_problem import GammaProblem, gamma_problem
from cigam_bayes.inference.hmc import target as slot
from cigam_bayes.inference.hmc import transition
from cigam_bayes.inference.hmc.edge_terms import PRECISE_LOG_RATE
from cigam_bayes.inference.hmc.target import Target, point_of, target_of
from cigam_bayes.inference.hmc.transition import Metric, Pace, Walker, record_for, walk, walker_at
from cigam_bayes.inference.hmc.tuning import batch_length, warm_up
from cigam_bayes.inference.parallel import Monitor, run_chains
from cigam_bayes.model.specification import Specification, design_for
from cigam_bayes.network.hypergraph import Hypergraph

_HELD = (
    "The ranks predict the edges almost perfectly, so c was held below values at which the density "
    "cannot be computed. The order of the nodes stands, but c is a lower bound."
)
_STATISTICS = {
    "lp": transition.DENSITY,
    "energy": transition.ENERGY,
    "acceptance_rate": transition.ACCEPTANCE,
    "step_size": transition.STEP,
    "n_steps": transition.N_STEPS,
}


def sample_hmc(
    problem: GammaProblem, settings: Settings, *, progress: bool = False, executor: Any = None
) -> Draws:
    """Posterior draws of the parameters, and of the ranks unless they are known."""
    if executor is None:
        # On this thread, so that Ctrl-C need not wait for the compiler to finish.
        with on_first_compilation(_announce_compilation if progress else lambda: None):
            load_kernels()
    run_chain = partial(_run_chain, problem, settings)
    return run_chains(run_chain, settings, progress=progress, executor=executor)


def _announce_compilation() -> None:
    print("Compiling the sampler. Later runs will reuse it.", file=sys.stderr, flush=True)


@cache
def load_kernels() -> None:
    """Compile the kernels, or read them from the cache, by running them on two edges."""
    graph = Hypergraph([(0, 1), (1, 2)])
    problem = gamma_problem(graph, design_for(Specification(gamma="learn"), graph))
    _warmed_up(problem, Settings(seed=0, warmup=1), np.random.default_rng(0), Monitor())


def _warmed_up(
    problem: GammaProblem, settings: Settings, rng: np.random.Generator, monitor: Monitor
) -> tuple[Target, Walker, Metric, Pace]:
    target = target_of(problem.geometry, problem.r, problem.features)
    walker = walker_at(target, point_of(problem.start(rng)), rng)
    return target, walker, *warm_up(target, walker, point_of(problem.scales()), settings, monitor)


def _run_chain(problem: GammaProblem, settings: Settings, chain: int, monitor: Monitor) -> Draws:
    load_kernels()
    began, rng = time.perf_counter(), settings.chain_rng(chain)
    target, walker, metric, pace = _warmed_up(problem, settings, rng, monitor)

    n_nodes, batch = len(target.softness), min(batch_length(target, pace), settings.draws)
    record, (precision, thinning) = record_for(walker, batch), settings.rank_storage(n_nodes)
    r = np.empty((-(-settings.draws // thinning), n_nodes * (problem.r is None)), precision)
    first_weight = slot.N_SCALARS + len(target.edges.sizes)
    parts: dict[str, FloatArray] = {
        name: getattr(record, name) for name in ("statistics", "values", "offsets", "residuals")
    }
    if problem.features is not None:
        parts["weights"] = record.point[:, first_weight:]
    kept = {name: np.empty((settings.draws, part.shape[1])) for name, part in parts.items()}
    mean_rank, was_held = np.empty(settings.draws), False
    for start in range(0, settings.draws, batch):
        draws = np.arange(start, min(start + batch, settings.draws))
        walk(target, walker, metric, pace, np.zeros(len(draws)), record)
        for name, part in parts.items():
            kept[name][draws] = part[: len(draws)]
        mean_rank[draws] = record.r[: len(draws)].mean(axis=1)
        rows = np.flatnonzero(draws % thinning == 0)
        r[draws[rows] // thinning] = record.r[rows, : r.shape[1]]
        was_held |= _is_held(target, walker)
        monitor.reached(settings.warmup + start + len(draws))

    values = kept["values"].T
    found = {
        "log_c": values[slot.LOG_C],
        "gamma": values[slot.GAMMA],
        "lam": values[slot.LAM],
        "slope": values[slot.SLOPE],
        "noise": values[slot.SD],
        "zeta": -kept["offsets"] / values[slot.LOG_C, :, None],
        "residual": kept["residuals"],
        "mean_rank": mean_rank,
    }
    if problem.features is not None:
        found |= {"weights": kept["weights"][:, :-1], "intercept": kept["weights"][:, -1]}
    stats = {name: kept["statistics"][None, :, column] for name, column in _STATISTICS.items()}
    fields = problem.parameters(found, rng)
    if problem.r is None:
        fields |= {"r": r[None], "rank_thinning": thinning}
    return Draws(
        "hmc",
        "numba",
        **fields,
        stats=stats | {"n_steps": stats["n_steps"].astype(np.int64)},
        messages=(_HELD,) * was_held,
        seconds=time.perf_counter() - began,
    )


def _is_held(target: Target, walker: Walker) -> bool:
    log_rates = walker.at.offsets + walker.at.ranked.log_totals[target.edges.sizes - 1]
    return bool((log_rates[target.edges.complete == 0] > PRECISE_LOG_RATE).any())
