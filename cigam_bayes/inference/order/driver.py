"""Running the order sampler's chains, and collecting their draws."""

import time
from functools import partial
from typing import Any

import numpy as np

from cigam_bayes.data.hypergraph import Hypergraph
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.inference.order.adaptation import Adaptation
from cigam_bayes.inference.order.starts import start_chain
from cigam_bayes.inference.order.state import Edges, edges_of, model_of
from cigam_bayes.inference.parallel import Monitor, run_chains
from cigam_bayes.model.specification import Design


def sample_order(
    graph: Hypergraph,
    design: Design,
    settings: Settings,
    *,
    progress: bool = False,
    executor: Any = None,
) -> Draws:
    """Posterior draws of the latent ranks and the parameters."""
    run_chain = partial(_run_chain, edges_of(graph, design), design, settings)
    return run_chains(run_chain, settings, progress=progress, executor=executor)


def _run_chain(
    edges: Edges, design: Design, settings: Settings, index: int, monitor: Monitor
) -> Draws:
    began = time.perf_counter()
    rng = settings.chain_rng(index)
    chain = start_chain(design, model_of(design), edges, rng)
    adaptation = Adaptation(chain, settings.warmup, settings.target_accept)
    precision, thinning = settings.rank_storage(design.n_nodes)
    r = np.empty((-(-settings.draws // thinning), design.n_nodes), precision)
    v = chain.values
    log_c, zeta, lam, stats = (
        np.empty((settings.draws, k)) for k in (len(v.log_c), len(v.zeta), 1, 4)
    )
    for iteration in range(settings.warmup + settings.draws):
        outcome = chain.advance(adaptation.tuning, adaptation.gain(iteration), rng)
        adaptation.update(iteration, outcome[0])
        if (draw := iteration - settings.warmup) >= 0:
            log_c[draw], zeta[draw], lam[draw], stats[draw] = v.log_c, v.zeta, v.lam, outcome
            if draw % thinning == 0:
                r[draw // thinning] = v.r[chain.order.position]
        monitor.reached(iteration + 1)
    error, lp, step, n_steps = stats.T[:, None]
    return Draws(
        "order",
        "numba",
        log_c[None],
        lam.T,
        zeta[None] if design.learns_zeta else None,
        r[None],
        thinning,
        stats={
            "lp": lp,
            "acceptance_rate": np.exp(-np.maximum(error, 0)),
            "step_size": step,
            "n_steps": n_steps.astype(np.int64),
        },
        seconds=time.perf_counter() - began,
    )
