"""The GroupedCIGAM class: several cores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, Seed
from cigam_bayes.display import summary_html
from cigam_bayes.errors import InputError, call, check_count, either, setting
from cigam_bayes.fitting import SampledModel
from cigam_bayes.keywords import checking_keywords
from cigam_bayes.models.common.law import weight_terms
from cigam_bayes.models.common.priors import Priors
from cigam_bayes.models.common.rank_law import rank_term
from cigam_bayes.models.common.scenario import checked_lam, generator_for
from cigam_bayes.models.common.simulation import draw_hypergraph
from cigam_bayes.models.common.specification import Specification, design_for, settle
from cigam_bayes.models.common.weight_law import log_weights_of
from cigam_bayes.models.family import Values
from cigam_bayes.models.grouped import arguments
from cigam_bayes.models.grouped.family import GroupedFamily
from cigam_bayes.network.arguments import NetworkLike, RanksLike
from cigam_bayes.network.features import Features
from cigam_bayes.network.hypergraph import Hypergraph, as_hypergraph

type GroupRanks = Sequence[RanksLike] | pd.DataFrame


@checking_keywords
@dataclass(frozen=True)
class GroupedCIGAM(SampledModel, name="GroupedCIGAM"):
    """Several cores: the union of one network for each group, each with ranks of its own.

    A candidate edge exists with probability 1 − exp(−μ), where μ is the sum over the groups of
    c ** (its highest r + gamma · sum of its other r − zeta). The groups share c and gamma. With
    one group this is `CIGAM(gamma="learn")`.

    groups: how many. `rank(g, groups="auto")` chooses the number.
    weighted: also model each edge's log weight, as normal about a level for its size plus a slope
        times its score, which is log μ / log c plus the groups' mean zeta.
    gamma, sizes, priors: as in `CIGAM`. The prior on `lam` holds for each group.

    Wherever values are stated, `ranks` is a list with a mapping for each group, or a DataFrame
    with a column for each. `lam` and `zeta` are one entry for all groups, or a list with one for
    each. An entry of `zeta` is a number, or a mapping from size to number.
    """

    groups: int
    weighted: bool = field(default=False, kw_only=True)
    gamma: float | str = field(default="learn", kw_only=True)
    sizes: Sequence[int] | None = field(default=None, kw_only=True)
    priors: Priors = field(default_factory=Priors, kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.groups, str) and self.groups == "auto":
            raise InputError(
                f"A model has a set number of groups. {call('rank', groups='auto')} chooses it."
            )
        if self.gamma is None:
            raise InputError("Groups need gamma. Choose 'learn', or a number from 0 up.")
        object.__setattr__(self, "groups", check_count("groups", self.groups, 1))
        for name in ("weighted", "gamma", "sizes"):
            object.__setattr__(self, name, getattr(self._of_one_group, name))

    def log_likelihood(
        self,
        g: NetworkLike,
        ranks: GroupRanks,
        c: float | None = None,
        lam: Any = None,
        *,
        log_c: float | None = None,
        zeta: Any = None,
        gamma: float | None = None,
        weight_level: float | Mapping[int, float] | None = None,
        weight_slope: float | None = None,
        weight_sd: float | None = None,
    ) -> float:
        """The edge term, and with `lam` the rank term too. Weights add their log density.

        >>> ranks = [{"a": 1, "b": 0}, {"a": 0, "b": 1}]
        >>> round(GroupedCIGAM(2).log_likelihood([("a", "b")], ranks, 2, zeta=2, gamma=1), 4)
        -0.4587
        """
        graph = self._network(g)
        sizes = self.sizes or arguments.sizes_named_by(zeta, self.groups) or None
        stated = Specification(sizes=sizes, gamma=self.gamma, weighted=self.weighted)
        design = design_for(stated, graph, allow_no_edges=True)
        law = arguments.stated_law(
            design,
            arguments.matched_ranks(graph, ranks, self.groups),
            c=c,
            log_c=log_c,
            zeta=zeta,
            gamma=gamma,
            weight_level=weight_level,
            weight_slope=weight_slope,
            weight_sd=weight_sd,
        )
        value = law.edge_term(graph)
        if self.weighted:
            value += float(weight_terms(law, graph, log_weights_of(graph)).sum())
        if lam is not None:
            rates = map(checked_lam, arguments.for_each_group("lam", lam, self.groups))
            value += sum(map(rank_term, law.r, rates, strict=True))
        return value

    def simulate(
        self,
        n: int | None = None,
        c: float | None = None,
        lam: Any = None,
        seed: Seed = None,
        *,
        ranks: GroupRanks | None = None,
        log_c: float | None = None,
        zeta: Any = None,
        gamma: float | None = None,
        weight_level: float | Mapping[int, float] | None = None,
        weight_slope: float | None = None,
        weight_sd: float | None = None,
    ) -> tuple[Hypergraph, pd.DataFrame]:
        """A hypergraph drawn exactly from the model, and its ranks, with a column for each group.

        Nodes 0 to n − 1 get ranks drawn at the rate `lam`, unless `ranks` fixes them. The sizes are
        the model's, else those that `zeta` names, else pairs.
        """
        rng = generator_for(seed)
        labels, r = arguments.given_or_drawn_ranks(n, lam, ranks, self.groups, rng)
        sizes = arguments.sizes_named_by(zeta, self.groups) or [2]
        law = arguments.stated_law(
            settle(self._of_one_group, len(labels), "learn", sizes),
            r,
            c=c,
            log_c=log_c,
            zeta=zeta,
            gamma=gamma,
            weight_level=weight_level,
            weight_slope=weight_slope,
            weight_sd=weight_sd,
        )
        graph = draw_hypergraph(law, labels, rng)
        return graph, pd.DataFrame(r.T, graph.index, range(1, self.groups + 1))

    @property
    def _of_one_group(self) -> Specification:
        return Specification(
            sizes=self.sizes, priors=self.priors, gamma=self.gamma, weighted=self.weighted
        )

    def _network(self, g: NetworkLike) -> Hypergraph:
        return _undirected(as_hypergraph(g))

    def _family(
        self,
        graph: Hypergraph,
        ranks: FloatArray | None = None,
        features: Features | None = None,
        scores: pd.DataFrame | None = None,
    ) -> GroupedFamily:
        design = design_for(self._of_one_group, _undirected(graph))
        if self.groups > (most := max(min(graph.n_nodes // 2, graph.n_edges), 1)):
            raise InputError(
                f"{graph.n_nodes:,} nodes and {graph.n_edges:,} edges cannot make {self.groups:,} "
                f"groups. Ask for {most:,} at most, or for {setting(groups='auto')}."
            )
        return GroupedFamily(self, graph, design=design, n_groups=self.groups, scores=scores)

    def _label(self) -> str:
        parts = ["1 group" if self.groups == 1 else f"{self.groups} groups"]
        if self.gamma != "learn":
            parts.append(f"gamma={self.gamma:g}")
        return f"CIGAM ({', '.join([*parts, 'weighted'] if self.weighted else parts)})"

    def _record(self, family: GroupedFamily) -> dict[str, Any]:
        scores = None if family.scores is None else family.scores.to_dict("tight")
        return super()._record(family) | {"scores": scores}

    @classmethod
    def _restored(
        cls,
        choices: dict[str, Any],
        graph: Hypergraph,
        ranks: FloatArray | None,
        features: Features | None,
    ) -> GroupedFamily:
        if (scores := choices.pop("scores")) is not None:
            scores = pd.DataFrame.from_dict(scores, "tight")
        return cls(**choices)._family(graph, scores=scores)

    def _simulate_new(
        self, family: GroupedFamily, values: Values, n: int, rng: np.random.Generator
    ) -> tuple[Hypergraph, pd.DataFrame]:
        sizes = family.sizes.tolist()
        stated = {name: value for name, value in values.items() if name != "r"}
        stated["zeta"] = [dict(zip(sizes, own, strict=True)) for own in values["zeta"]]
        if self.weighted:
            stated["weight_level"] = dict(zip(sizes, values["weight_level"], strict=True))
        return self.simulate(n, seed=rng, **stated)

    def _repr_html_(self) -> str:
        rows = {
            "Groups": self.groups,
            "γ": "learned" if self.gamma == "learn" else self.gamma,
            "Edge sizes": "from the data" if self.sizes is None else list(self.sizes),
            "Weights": "modelled" if self.weighted else "ignored",
            "Priors": f"λ ~ {self.priors.lam}, c ~ {self.priors.c}",
        }
        return summary_html("CIGAM with several cores", rows.items())


def _undirected(graph: Hypergraph) -> Hypergraph:
    if graph.directed or graph.two_mode:
        flag = "--directed" if graph.directed else "--two-mode"
        way_out = either(python="Pass g.to_undirected()", command_line=f"Leave out {flag}")
        raise InputError(
            f"Groups are found in undirected networks, and this one is {graph._kind.name}. "
            f"{way_out}, or do without groups."
        )
    return graph
