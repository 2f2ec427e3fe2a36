"""The CIGAM class, which joins the data, the model, inference and the results."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.display import summary_html
from cigam_bayes.errors import InputError, InputWarning, check_choice
from cigam_bayes.fitting import SampledModel, optimize, sample
from cigam_bayes.group_choice import sample_best_groups, with_groups
from cigam_bayes.inference.checkpoints import seed_to_resume
from cigam_bayes.inference.draws import Settings, settle_seed
from cigam_bayes.inference.parallel import tell
from cigam_bayes.io.rank_files import align_ranks
from cigam_bayes.keywords import check_keywords, keywords_of
from cigam_bayes.models.arguments import expectations, simulation
from cigam_bayes.models.arguments.scenario import further_values, law_for
from cigam_bayes.models.common.law import weight_terms
from cigam_bayes.models.common.priors import Priors
from cigam_bayes.models.common.rank_law import rank_term
from cigam_bayes.models.common.scenario import checked_lam
from cigam_bayes.models.common.specification import (
    PAPER_ZETA,
    Design,
    Specification,
    checked_log_c,
    design_for,
    settle,
)
from cigam_bayes.models.common.weight_law import log_weights_of, weight_fault, weights_vary
from cigam_bayes.models.directed.family import nothing_to_learn
from cigam_bayes.models.family import Values
from cigam_bayes.models.gamma.family import GammaFamily
from cigam_bayes.models.one_rank import OneRankFamily
from cigam_bayes.models.paper.family import PaperFamily
from cigam_bayes.network.arguments import NetworkLike, RanksLike
from cigam_bayes.network.features import Features
from cigam_bayes.network.hypergraph import as_hypergraph
from cigam_bayes.results.fit import Fit, make_fit
from cigam_bayes.results.weight_remarks import weights_line
from cigam_bayes.role_models import DirectedCIGAM, TwoModeCIGAM

if TYPE_CHECKING:
    import pandas as pd

    from cigam_bayes.network.arguments import PathLike
    from cigam_bayes.network.hypergraph import Hypergraph
    from cigam_bayes.results.estimate import Estimate


_SCALARS = ("lam", "gamma", "weight_slope", "weight_sd")


class CIGAM(Specification, SampledModel, name="CIGAM"):
    """The core-periphery model of Papachristou and Kleinberg (KDD 2022).

    Each node has a rank r in [0, 1], high in the core, from a truncated exponential of rate `lam`.
    Each candidate edge exists with probability c[layer] ** (its highest r − zeta[its size]).

    breakpoints: rising and ending at 1, one for each layer. An edge lies in the first layer with
        1 − its lowest r ≤ the breakpoint.
    zeta: a number above 1 (the paper has 2), a mapping from size to number, "learn", or "auto":
        2 when all edges have one size, and learned otherwise.
    sizes: the sizes of candidate edges. By default those that occur when ζ is learned, and
        otherwise all from the smallest edge to the largest.
    priors: see `Priors`.
    gamma: "learn", or a number, for the model in which every member counts, which `rank` fits:
        p = 1 − exp(−c ** (highest r + gamma · sum of the other r − zeta)). It has one layer, its
        zeta may be any number, and a fit always learns it. None is the paper's model.
    weighted: with gamma, also model each edge's log weight, as normal about a level for its size
        plus a slope times that same score.

    Wherever `g` is taken, a NetworkX graph, an XGI hypergraph or a list of edges works too.
    Ranks are a mapping or Series by label.
    """

    _takes_ranks: ClassVar[bool] = True

    @wraps(Specification.__init__)  # type: ignore[misc]
    def __init__(self, *values: Any, **named: Any) -> None:
        if "layers" in named or "n_layers" in named:
            raise InputError(
                "Layers are given by where each ends: CIGAM(breakpoints=[0.5, 1]) has two. "
                "cb.select_layers(g) chooses their number and their breakpoints."
            )
        check_keywords("CIGAM", named, keywords_of(Specification))
        super().__init__(*values, **named)

    def log_likelihood(
        self,
        g: NetworkLike,
        ranks: RanksLike,
        c: Any = None,
        lam: float | None = None,
        *,
        log_c: Any = None,
        zeta: Any = None,
        gamma: float | None = None,
        weight_level: float | Mapping[int, float] | None = None,
        weight_slope: float | None = None,
        weight_sd: float | None = None,
    ) -> float:
        """The edge term, and with `lam` the rank term too.

        Give `log_c` in place of `c` past 1e308. The later arguments supply values that a fit
        would learn. A weighted model adds the log density of the log weights.

        >>> round(CIGAM().log_likelihood([("a", "b")], {"a": 1, "b": 0}, c=[2]), 4)
        -0.6931
        """
        graph = self._network(g)
        r, log_c = align_ranks(graph, ranks), checked_log_c(self.n_layers, c, log_c)
        model = self if zeta is None else replace(self, zeta=zeta)
        if model.zeta == "auto":
            if len(graph.size_counts) > 1 or self.gamma is not None:
                cause = "these mixed edge sizes" if self.gamma is None else "this model"
                warnings.warn(
                    f"A fit would learn zeta for {cause}. With no values given, this is the "
                    "likelihood at the paper's zeta = 2. Pass zeta= to choose.",
                    InputWarning,
                    stacklevel=2,
                )
            model = replace(self, zeta=PAPER_ZETA)
        design = design_for(model, graph, allow_no_edges=True)
        if design.zeta is None:
            raise InputError(
                "This model learns zeta, so its likelihood needs values for it. "
                "Pass zeta= as a number or as a mapping from size to number."
            )
        further = further_values(design, gamma, weight_level, weight_slope, weight_sd)
        law = law_for(design, r, log_c, design.zeta, *further)
        value = law.edge_term(graph)
        if design.weighted:
            value += float(weight_terms(law, graph, log_weights_of(graph)).sum())
        return value if lam is None else value + rank_term(r, checked_lam(lam))

    def optimize(
        self,
        g: NetworkLike,
        ranks: RanksLike | None = None,
        *,
        features: pd.DataFrame | None = None,
        method: str = "mle",
        impute: bool = False,
    ) -> Estimate:
        """The maximum-likelihood ("mle") or posterior-mode ("map") estimate.

        It needs `ranks` or `features`. Free ranks have no optimum, so they are sampled.
        """
        return optimize(self, g, ranks, features=features, method=method, impute=impute)

    def simulate(
        self,
        n: int | None = None,
        c: Any = None,
        lam: float | None = None,
        seed: int | np.random.Generator | None = None,
        *,
        ranks: RanksLike | Iterable[float] | None = None,
        log_c: Any = None,
        zeta: Any = None,
        gamma: float | None = None,
        weight_level: float | Mapping[int, float] | None = None,
        weight_slope: float | None = None,
        weight_sd: float | None = None,
    ) -> tuple[Hypergraph, pd.Series]:
        """A hypergraph drawn exactly from the model, isolated nodes included, and its ranks.

        Nodes 0 to n − 1 get ranks drawn at the rate `lam`, unless `ranks` fixes them. The sizes
        are the model's, and pairs by default. A weighted model needs `weight_slope` and
        `weight_sd`, and its level is 0 by default.
        """
        return simulation.simulate(
            self,
            n,
            c=c,
            log_c=log_c,
            lam=lam,
            ranks=ranks,
            zeta=zeta,
            seed=seed,
            gamma=gamma,
            weight_level=weight_level,
            weight_slope=weight_slope,
            weight_sd=weight_sd,
        )

    def expected_edges(
        self, n: int | None = None, c: Any = None, lam: float | None = None, **given: Any
    ) -> pd.Series:
        """The mean number of edges of each size that `simulate` gives with the same arguments."""
        return expectations.expected_edges(self, n, c=c, lam=lam, **given)

    def expected_degrees(
        self, n: int | None = None, c: Any = None, lam: float | None = None, **given: Any
    ) -> pd.Series:
        """The mean degree under `simulate`: by label if `ranks` are given, else by rank."""
        return expectations.expected_degrees(self, n, c=c, lam=lam, **given)

    def _family(
        self, graph: Hypergraph, ranks: FloatArray | None = None, features: Features | None = None
    ) -> OneRankFamily:
        return self._settled(design_for(self, graph), graph, ranks, features)

    def _settled(
        self, design: Design, graph: Hypergraph, ranks: FloatArray | None, features: Features | None
    ) -> OneRankFamily:
        kind = PaperFamily if self.gamma is None else GammaFamily
        return kind(self, graph, ranks, features, design=design)

    def _label(self) -> str:
        parts = [f"{self.n_layers} layers"] if self.n_layers > 1 else []
        if self.gamma is not None:
            parts.append("learned gamma" if self.gamma == "learn" else f"gamma={self.gamma:g}")
        if self.weighted:
            parts.append("weighted")
        if isinstance(self.zeta, float):
            parts.append(f"zeta={self.zeta:g}")
        elif self.zeta != "auto":
            parts.append("learned zeta" if self.zeta == "learn" else "zeta by size")
        return f"CIGAM ({', '.join(parts)})" if parts else "CIGAM"

    def _record(self, family: OneRankFamily) -> dict[str, Any]:
        design = family.design
        zeta = None if design.zeta is None else design.zeta.tolist()
        return super()._record(family) | {"sizes_used": design.sizes.tolist(), "zeta_used": zeta}

    @classmethod
    def _restored(
        cls,
        choices: dict[str, Any],
        graph: Hypergraph,
        ranks: FloatArray | None,
        features: Features | None,
    ) -> OneRankFamily:
        sizes, used = choices.pop("sizes_used"), choices.pop("zeta_used")
        if isinstance(choices["zeta"], dict):
            choices["zeta"] = {int(size): value for size, value in choices["zeta"].items()}
        model = cls(**choices)
        zeta = "learn" if used is None else dict(zip(sizes, used, strict=True))
        return model._settled(settle(model, graph.n_nodes, zeta, sizes), graph, ranks, features)

    def _simulate_new(
        self, family: OneRankFamily, values: Values, n: int, rng: np.random.Generator
    ) -> tuple[Hypergraph, pd.Series]:
        sizes = family.sizes.tolist()
        model = replace(self, zeta=dict(zip(sizes, values["zeta"], strict=True)), sizes=None)
        stated = {name: value for name, value in values.items() if name in _SCALARS}
        if self.weighted:
            stated["weight_level"] = dict(zip(sizes, values["weight_level"], strict=True))
        return model.simulate(n, seed=rng, log_c=values["log_c"], **stated)

    def _repr_html_(self) -> str:
        zeta = {"auto": "2 for one edge size, learned for several", "learn": "learned"}
        rows = {
            "Breakpoints": ", ".join(f"{point:g}" for point in self.breakpoints),
            "ζ": zeta[self.zeta] if isinstance(self.zeta, str) else self.zeta,
            "Edge sizes": "from the data" if self.sizes is None else list(self.sizes),
            "Priors": f"λ ~ {self.priors.lam}, c ~ {self.priors.c}",
        }
        if self.gamma is not None:
            del rows["Breakpoints"]
            rows["ζ"] = "learned" if isinstance(self.zeta, str) else self.zeta
            rows["γ"] = "learned" if self.gamma == "learn" else self.gamma
            rows["Weights"] = "modelled" if self.weighted else "ignored"
            return summary_html("CIGAM in which every member counts", rows.items())
        layers = "one layer" if self.n_layers == 1 else f"{self.n_layers} layers"
        return summary_html(f"CIGAM with {layers}", rows.items())


def rank(
    g: NetworkLike,
    seed: int | None = None,
    *,
    weighted: bool | str = "auto",
    priors: Priors | None = None,
    groups: int | str | None = None,
    max_groups: int | None = None,
    **options: Any,
) -> Fit:
    """The recommended analysis: `CIGAM(gamma="learn")`, sampled. Print the fit to read it.

    A directed network gets `DirectedCIGAM`, and a two-mode one `TwoModeCIGAM`.

    >>> fit = rank("trade.csv", seed=1)  # doctest: +SKIP
    >>> fit.split().core  # doctest: +SKIP

    weighted: "auto" uses the weights whenever they vary, unless some are negative, missing or
        infinite. Where none were given, an edge's weight is the number of its repeats.
    priors: see `Priors`.
    groups: how many groups to find, each with its own ranking and core; see `GroupedCIGAM`. "auto"
        takes the most, up to `max_groups` (10), that predict hidden edges better and come out the
        same from independent starts.
    options: those of `CIGAM.sample`.
    """

    check_keywords("rank", options, keywords_of(rank) + keywords_of(SampledModel.sample))
    lengths = [field.name for field in fields(Settings) if field.name in options]
    seed = seed_to_resume(seed, options.get("checkpoint"))
    settings = Settings(settle_seed(seed), **{name: options.pop(name) for name in lengths})
    graph, is_chosen = as_hypergraph(g), isinstance(weighted, bool | np.bool_)
    if not is_chosen:
        check_choice("weighted, unless True or False,", weighted, ["auto"])
    is_usable = weights_vary(graph) and not weight_fault(graph)
    model = recommended_model(graph, bool(weighted) if is_chosen else is_usable, priors)
    model = with_groups(model, groups, max_groups)
    if model.weighted and is_usable and options.get("progress", True):
        tell(weights_line(graph))
    remark = model.weighted or not is_chosen
    if groups == "auto":
        return make_fit(sample_best_groups(model, graph, settings, max_groups, remark, **options))
    return make_fit(sample(model, graph, settings, remark=remark, **options))


def recommended_model(
    graph: Hypergraph, weighted: bool, priors: Priors | None = None
) -> SampledModel:
    """The model that `rank` fits to a network of this kind."""
    chosen: dict[str, Any] = {
        "weighted": weighted,
        "priors": Priors() if priors is None else priors,
    }
    if not (graph.directed or graph.two_mode):
        return CIGAM(gamma="learn", **chosen)
    if objection := nothing_to_learn(graph, weighted):
        raise InputError(objection)
    return DirectedCIGAM(**chosen) if graph.directed else TwoModeCIGAM(**chosen)


def load(path: PathLike) -> Fit:
    """The fit that `Fit.save` wrote, with this or any earlier release."""
    from cigam_bayes.results.storage.netcdf import load_posterior

    return Fit(load_posterior(path))
