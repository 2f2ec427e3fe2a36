"""The Stan program for each kind of rank: known, latent, or from features."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.engines.interface import program_path
from cigam_bayes.inference.nuts import Outputs, Start
from cigam_bayes.models.common.lam_given_ranks import draw_lam_given_ranks
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.one_rank import OneRankProgram
from cigam_bayes.models.paper.optimisation.feature_ranks import optimise_features
from cigam_bayes.models.paper.optimisation.known_ranks import optimise_known_ranks
from cigam_bayes.models.paper.stan_data import edge_data, model_data, table_data
from cigam_bayes.models.paper.starts import BetweenBounds, FromDegrees, FromMode
from cigam_bayes.models.paper.tables import build_tables
from cigam_bayes.network.hypergraph import Hypergraph


@dataclass(frozen=True, eq=False, kw_only=True)
class PaperProgram(OneRankProgram):
    design: Design

    def parameters(self, outputs: Outputs, rng: np.random.Generator) -> Outputs:
        design, n_draws = self.design, len(outputs["log_c"])
        values = {"log_c": outputs["log_c"].reshape(n_draws, -1)}
        if design.learns_zeta:
            values["zeta"] = outputs["zeta"].reshape(n_draws, -1)
        if "weights" not in outputs:
            return values | {"lam": outputs["lam"]}
        return values | {
            "weights": outputs["weights"].reshape(n_draws, -1),
            "intercept": outputs["intercept"],
            "lam": draw_lam_given_ranks(outputs["mean_rank"], design.n_nodes, design.prior, rng),
        }


def latent_program(graph: Hypergraph, design: Design) -> PaperProgram:
    data = model_data(graph, design) | edge_data(graph, design)
    start = FromDegrees.of(graph, design, data["log_trials"])
    if design.learns_zeta:
        bounded = BetweenBounds(start)
        data |= bounded.bound_data()
        return _program("latent_learned_zeta", design, data, bounded, ("lam", "r"))
    return _program("latent_ranks", design, data, start, ("lam", "r"))


def known_program(graph: Hypergraph, design: Design, r: FloatArray) -> PaperProgram:
    tables = build_tables(graph, r, design)
    start = FromMode(design, optimise_known_ranks(tables, design, use_prior=True), r)
    data = model_data(graph, design) | table_data(tables, r, design) | start.depth_coordinates()
    return _program("known_ranks", design, data, start, ("lam",))


def feature_program(graph: Hypergraph, design: Design, features: FloatArray) -> PaperProgram:
    data = model_data(graph, design) | edge_data(graph, design)
    data |= {
        "n_features": features.shape[1],
        "features": features,
        "coefficient_sd": design.prior.coefficient_sd,
    }
    start = FromMode(design, optimise_features(graph, features, design, use_prior=True))
    return _program("feature_ranks", design, data, start, ("weights", "intercept", "mean_rank"))


def _program(
    name: str, design: Design, data: dict[str, Any], start: Start, outputs: tuple[str, ...]
) -> PaperProgram:
    return PaperProgram(
        path=program_path(name),
        data=data,
        start=start,
        outputs=("log_c", "zeta", *outputs),
        n_ranks=design.n_nodes,
        metric="diag_e" if "r" in outputs else "dense_e",
        design=design,
    )
