"""Running the order sampler's chains, and collecting their draws."""

import sys
import time
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from cigam_bayes.inference.compiled.compilation import on_first_compilation
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.inference.order.adaptation import warm_up
from cigam_bayes.inference.order.chain import (
    Chain,
    Tuning,
    advance,
    batch_size,
    chain_for,
    trace_for,
)
from cigam_bayes.inference.order.starts import start_state
from cigam_bayes.inference.order.state import Edges, edges_of, model_of
from cigam_bayes.inference.parallel import Monitor, run_chains
from cigam_bayes.model.specification import Design, Specification, design_for
from cigam_bayes.network.hypergraph import Hypergraph


def sample_order(
    graph: Hypergraph,
    design: Design,
    settings: Settings,
    *,
    progress: bool = False,
    executor: Any = None,
) -> Draws:
    """Posterior draws of the latent ranks and the parameters."""
    if executor is None:
        # On this thread, so that Ctrl-C need not wait for the compiler to finish.
        with on_first_compilation(_announce_compilation if progress else lambda: None):
            _load_kernels(design.n_layers > 1)
    run_chain = partial(_run_chain, edges_of(graph, design), design, settings)
    return run_chains(run_chain, settings, progress=progress, executor=executor)


def _announce_compilation() -> None:
    print("Compiling the order sampler. Later runs will reuse it.", file=sys.stderr, flush=True)


@cache
def _load_kernels(layered: bool) -> None:
    """Compile the kernels, or read them from the cache, by running them on a single edge."""
    graph = Hypergraph([(0, 1)])
    design = design_for(Specification([0.5, 1] if layered else [1]), graph)
    settings, rng = Settings(seed=0, warmup=1), np.random.default_rng(0)
    warm_up(_start_chain(edges_of(graph, design), design, rng), settings, rng, Monitor())


def _start_chain(edges: Edges, design: Design, rng: np.random.Generator) -> Chain:
    return chain_for(start_state(design, model_of(design), edges, rng), rng)


def _run_chain(
    edges: Edges, design: Design, settings: Settings, index: int, monitor: Monitor
) -> Draws:
    _load_kernels(design.n_layers > 1)
    began = time.perf_counter()
    rng = settings.chain_rng(index)
    chain = _start_chain(edges, design, rng)
    tuning, rounds = warm_up(chain, settings, rng, monitor)
    draws = _draw(chain, tuning, rounds, settings, monitor)
    zeta = draws.zeta if design.learns_zeta else None
    return replace(draws, zeta=zeta, seconds=time.perf_counter() - began)


def _draw(chain: Chain, tuning: Tuning, rounds: int, settings: Settings, monitor: Monitor) -> Draws:
    """One chain's draws: all of the scalars, and as many of the ranks as the memory allows."""
    n_nodes, batch = len(chain.state.values.r), min(batch_size(chain.state, rounds), settings.draws)
    trace = trace_for(chain.state, batch)
    precision, thinning = settings.rank_storage(n_nodes)
    r = np.empty((1, -(-settings.draws // thinning), n_nodes), precision)
    scalars = {
        name: np.empty((1, settings.draws, *column.shape[1:]))
        for name, column in trace._asdict().items()
        if name != "r"
    }
    for start in range(0, settings.draws, batch):
        draws = np.arange(start, min(start + batch, settings.draws))
        advance(chain, tuning, rounds, np.zeros(len(draws)), trace)
        for name, column in scalars.items():
            column[0, draws] = getattr(trace, name)[: len(draws)]
        kept = np.flatnonzero(draws % thinning == 0)
        r[0, draws[kept] // thinning] = trace.r[kept]
        monitor.reached(settings.warmup + start + len(draws))

    log_c, lam, zeta = (scalars.pop(name) for name in ("log_c", "lam", "zeta"))
    stats = scalars | {"n_steps": scalars["n_steps"].astype(np.int64)}
    return Draws("order", "numba", log_c, lam, zeta, r, thinning, stats=stats)
