"""NUTS for each kind of rank: known, latent, or from features."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.inference.engines.chain_process import run_in_process
from cigam_bayes.inference.engines.fallback import choose_engine
from cigam_bayes.inference.engines.interface import STATISTICS, ChainJob, Engine, program_path
from cigam_bayes.inference.nuts.inits import FromDegrees, FromMode, Start
from cigam_bayes.inference.nuts.lam_given_ranks import draw_lam
from cigam_bayes.inference.nuts.stan_data import edge_data, model_data, table_data
from cigam_bayes.inference.optimisation.feature_ranks import optimise_features
from cigam_bayes.inference.optimisation.known_ranks import optimise_known_ranks
from cigam_bayes.inference.parallel import Monitor, run_chains
from cigam_bayes.model.specification import Design
from cigam_bayes.model.sufficient import build_tables
from cigam_bayes.network.hypergraph import Hypergraph


@dataclass(frozen=True, eq=False)
class Problem:
    """A Stan program, with its data and a way to start a chain."""

    program: str
    design: Design
    data: dict[str, Any]
    start: Start
    outputs: tuple[str, ...]
    metric: str


def latent_problem(graph: Hypergraph, design: Design) -> Problem:
    data = model_data(graph, design) | edge_data(graph, design)
    start = FromDegrees.of(graph, design, data["log_trials"])
    return Problem("latent_ranks", design, data, start, ("lam", "r"), "diag_e")


def known_problem(graph: Hypergraph, design: Design, r: FloatArray) -> Problem:
    tables = build_tables(graph, r, design)
    start = FromMode(design, optimise_known_ranks(tables, design, use_prior=True), r)
    data = model_data(graph, design) | table_data(tables, r, design) | start.depth_coordinates()
    return Problem("known_ranks", design, data, start, ("lam",), "dense_e")


def feature_problem(graph: Hypergraph, design: Design, features: FloatArray) -> Problem:
    data = model_data(graph, design) | edge_data(graph, design)
    data |= {
        "n_features": features.shape[1],
        "features": features,
        "weight_sd": design.prior.weight_sd,
    }
    start = FromMode(design, optimise_features(graph, features, design, use_prior=True))
    outputs = ("weights", "intercept", "mean_rank")
    return Problem("feature_ranks", design, data, start, outputs, "dense_e")


def sample_nuts(
    problem: Problem,
    settings: Settings,
    *,
    engine: str = "auto",
    progress: bool = False,
    executor: Any = None,
) -> Draws:
    """Run every chain of the problem."""
    chosen, notes = choose_engine(engine, problem.program)
    run_chain = partial(_run_chain, chosen, problem, settings)
    draws = run_chains(run_chain, settings, progress=progress, executor=executor)
    return replace(draws, messages=(*notes, *draws.messages))


def _run_chain(
    engine: Engine, problem: Problem, settings: Settings, chain: int, monitor: Monitor
) -> Draws:
    rng = settings.chain_rng(chain)
    design = problem.design
    job = ChainJob(
        data=problem.data,
        inits=problem.start(rng),
        outputs=("log_c", "zeta", *problem.outputs),
        seed=int(rng.integers(2**31)),
        warmup=settings.warmup,
        draws=settings.draws,
        target_accept=settings.target_accept,
        max_treedepth=settings.max_treedepth,
        metric=problem.metric,
    )
    values, console = run_in_process(engine, program_path(problem.program), job, monitor.reached)

    def vectors(name: str) -> FloatArray:
        return values[name].reshape(1, settings.draws, -1)

    precision, thinning = settings.rank_storage(design.n_nodes)
    ranks: dict[str, Any] = {}
    if "r" in values:
        ranks = {"r": vectors("r")[:, ::thinning].astype(precision), "rank_thinning": thinning}
    if "weights" in values:
        weights, intercept = vectors("weights"), values["intercept"][None]
        r = weights[:, ::thinning] @ problem.data["features"].T + intercept[:, ::thinning, None]
        ranks = {"r": expit(r, out=r).astype(precision), "rank_thinning": thinning}
        ranks |= {"weights": weights, "intercept": intercept}
        values["lam"] = draw_lam(values["mean_rank"], design.n_nodes, design.prior, rng)

    return Draws(
        sampler="nuts",
        engine=engine.name,
        log_c=vectors("log_c"),
        lam=values["lam"][None],
        zeta=vectors("zeta") if design.learns_zeta else None,
        stats=_statistics(values, settings.max_treedepth),
        messages=tuple(console.messages),
        seconds=console.seconds,
        **ranks,
    )


def _statistics(values: dict[str, FloatArray], max_treedepth: int) -> dict[str, np.ndarray]:
    kinds = {"diverging": bool, "tree_depth": np.int64, "n_steps": np.int64}
    stats = {
        name: values[column][None].astype(kinds.get(name, float))
        for column, name in STATISTICS.items()
    }
    return stats | {"reached_max_treedepth": stats["tree_depth"] >= max_treedepth}
