"""The user's choices for the models with two roles, and their law at stated values."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, Seed
from cigam_bayes.errors import InputError, check_count, check_number, name_some, option
from cigam_bayes.models.common.priors import Priors, checked_priors
from cigam_bayes.models.common.rank_law import rank_below, rank_term
from cigam_bayes.models.common.scenario import (
    check_node_limit,
    checked_lam,
    edgeless,
    generator_for,
)
from cigam_bayes.models.directed.family import DirectedFamily, RoleFamily, TwoModeFamily
from cigam_bayes.models.directed.law import DirectedLaw, RoleLaw, RoleWeights, TwoModeLaw
from cigam_bayes.models.directed.problem import candidate_sizes, role_weight_scale
from cigam_bayes.models.family import Model, Values
from cigam_bayes.network.arguments import NetworkLike
from cigam_bayes.network.features import Features
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.kinds import SIDE_NAMES, Kind
from cigam_bayes.network.labels import label_index
from cigam_bayes.network.ranks import ranks_in_order

Labels = Sequence[Hashable]
BySize = float | Mapping[int, float]

# Beyond this the sums over candidates lose their smallest terms to underflow.
MOST_SIZE = 500


@dataclass(frozen=True)
class RoleModel(Model):
    weighted: bool = field(default=False, kw_only=True)
    priors: Priors = field(default_factory=Priors, kw_only=True)

    _option: ClassVar[str]  # of `read`, for the kind of network that it takes
    _family_class: ClassVar[type[RoleFamily]]

    def __post_init__(self) -> None:
        if not isinstance(self.weighted, bool | np.bool_):
            raise InputError(f"weighted must be True or False, not {self.weighted!r}.")
        checked_priors(self.priors)
        object.__setattr__(self, "weighted", bool(self.weighted))

    def log_likelihood(
        self,
        g: NetworkLike,
        ranks: Sequence[Any],
        c: Sequence[float] | float | None = None,
        lam: Sequence[float] | float | None = None,
        *,
        level: BySize,
        **values: Any,
    ) -> float:
        """The edge term, with `lam` the rank term, and with weights their log density.

        `ranks` has one mapping by label for each role, and `c` and `lam` one number for each.
        `level` is a number for pairs, or a mapping from each size to a number. Further values are
        `log_c` in place of `c`; `reciprocity`, for a directed network; and for a weighted model
        `weight_slope` (for each role), `weight_sd`, `weight_level` and `weight_correlation`.
        """
        graph = self._network(g)
        labels = list(graph.sides.values()) or [graph.nodes] * 2
        a, b = map(ranks_in_order, map(edgeless, labels), _one_for_each_role(ranks), strict=True)
        law = self._stated_law(a, b, c, level, values)
        if missing := np.setdiff1d(candidate_sizes(graph), law.sizes).tolist():
            raise InputError(f"level has no value for size {name_some(missing)}. Give one.")
        total = law.edge_term(graph) + (law.weight_term(graph) if self.weighted else 0.0)
        if lam is not None:
            total += sum(map(rank_term, (a, b), map(checked_lam, _pair("lam", lam)), strict=True))
        return total

    def simulate(
        self,
        n: int | Sequence[int] | None = None,
        c: Sequence[float] | float | None = None,
        lam: Sequence[float] | float | None = None,
        seed: Seed = None,
        *,
        level: BySize,
        ranks: Sequence[Any] | None = None,
        **values: Any,
    ) -> tuple[Hypergraph, list[pd.Series]]:
        """A network drawn exactly from the model, isolated nodes included, and each role's ranks.

        Ranks are drawn at the rates `lam`, unless `ranks` fixes them. With two modes, `n` counts
        each side. The other values are as in `log_likelihood`.
        """
        rng = generator_for(seed)
        if ranks is not None:
            labels, (a, b) = self._given_ranks(ranks, n)
        elif n is None or lam is None:
            raise InputError("Give either n and lam, to draw the ranks, or ranks.")
        else:
            labels = self._numbered(n)
            rates = map(checked_lam, _pair("lam", lam))
            a, b = map(rank_below, [rng.random(len(own)) for own in labels], rates, strict=True)
        law, (nodes, kind) = self._stated_law(a, b, c, level, values), self._nodes(labels)
        names = kind.side_names or ("send", "receive")
        parts = zip((a, b), labels, names, strict=True)
        series = [pd.Series(r, label_index(own), name=name) for r, own, name in parts]
        return law.draw_network(nodes, kind, rng), series

    @abstractmethod
    def _numbered(self, n: Any) -> list[Labels]:
        """The labels of each role, for `n` new nodes."""

    @abstractmethod
    def _nodes(self, labels: list[Labels]) -> tuple[Labels, Kind]:
        """The nodes of a network whose roles have these labels."""

    def _network(self, g: NetworkLike) -> Hypergraph:
        if not isinstance(g, Hypergraph):
            return Hypergraph(g, **{self._option: True})  # type: ignore[arg-type]
        if not getattr(g, self._option):
            raise InputError(
                f"{self._name} cannot take this network, which is {g._kind.name}. Read or build it "
                f"with {option(self._option, True)}."
            )
        return g

    def _family(
        self, graph: Hypergraph, ranks: FloatArray | None = None, features: Features | None = None
    ) -> RoleFamily:
        if (largest := int(self._network(graph).edge_sizes.max(initial=2))) > MOST_SIZE:
            raise InputError(
                f"An edge of {largest:,} members is past the {MOST_SIZE:,} that this model takes. "
                f"Drop such edges with g.cap_edge_size({MOST_SIZE}) (--max-edge-size)."
            )
        if self.weighted:
            role_weight_scale(graph)
        return self._family_class(self, graph)

    def _simulate_new(
        self, family: RoleFamily, values: Values, n: int, rng: np.random.Generator
    ) -> tuple[Hypergraph, Any]:
        stated = {name: value for name, value in values.items() if name != "r"}
        for name in {"level", "weight_level"} & set(stated):
            stated[name] = dict(zip(family.sizes.tolist(), stated[name], strict=True))
        if "log_reciprocity" in stated:
            stated["reciprocity"] = np.exp(stated.pop("log_reciprocity"))
        return self.simulate(n, seed=rng, **stated)

    def _given_ranks(self, ranks: Any, n: Any) -> tuple[list[Labels], list[FloatArray]]:
        given = _one_for_each_role(ranks)
        numbered = self._numbered([len(own) for own in given])
        given = [
            own if hasattr(own, "items") else dict(zip(numbers, own, strict=True))
            for own, numbers in zip(given, numbered, strict=True)
        ]
        if n is not None and list(map(len, self._numbered(n))) != list(map(len, given)):
            raise InputError(f"n is {n!r}, which is not the number of ranks. Leave n out.")
        labels: list[Labels] = [list(own.keys()) for own in given]
        labels = [labels[0]] * 2 if self._option == "directed" else labels
        return labels, list(map(ranks_in_order, map(edgeless, labels), given, strict=True))

    def _stated_law(
        self, a: FloatArray, b: FloatArray, c: Any, level: BySize, given: dict[str, Any]
    ) -> RoleLaw:
        values, is_directed = dict(given), self._option == "directed"
        if (c is None) == (values.get("log_c") is None):
            raise InputError("Give either c or log_c, with one value for each role.")
        if (log_c := values.pop("log_c", None)) is None:
            log_c = np.log([check_number("c", one, above=1) for one in _pair("c", c)])
        log_c = np.array([check_number("log_c", one, above=0) for one in _pair("log_c", log_c)])
        levels = dict(level.items()) if hasattr(level, "items") else {2: level}
        sizes = np.array(sorted(check_count("A size in level", size, 2) for size in levels))
        most = min(len(b), MOST_SIZE) if is_directed else 2
        if 2 not in levels or sizes[-1] > most:
            raise InputError(f"level needs a value for size 2, and can have none past {most:,}.")
        stated = a, b, log_c, sizes, _by_size("level", levels, sizes)
        weights = _stated_weights(values, sizes) if self.weighted else None
        reciprocity = check_number(
            "reciprocity", values.pop("reciprocity", 0) if is_directed else 0
        )
        if values:
            raise InputError(f"{self!r} has no use for {name_some(values)}. Leave it out.")
        if reciprocity < 0:
            raise InputError(f"reciprocity must be 0 or more, not {reciprocity!r}.")
        if not is_directed:
            return TwoModeLaw(*stated, weights)
        return DirectedLaw(*stated, weights, np.log(reciprocity) if reciprocity else -np.inf)


class Directed(RoleModel):
    _kind_name: ClassVar[str] = "directed"
    _option: ClassVar[str] = "directed"
    _family_class: ClassVar[type[RoleFamily]] = DirectedFamily

    def _numbered(self, n: Any) -> list[Labels]:
        first, second = (check_count("n", count, 2) for count in _pair("n", n))
        if first != second:
            raise InputError(f"Every node has both ranks, but the counts are {first} and {second}.")
        check_node_limit(first)
        return [range(first), range(first)]

    def _nodes(self, labels: list[Labels]) -> tuple[Labels, Kind]:
        return labels[0], Kind(directed=True)


class TwoMode(RoleModel):
    _kind_name: ClassVar[str] = "two-mode"
    _option: ClassVar[str] = "two_mode"
    _family_class: ClassVar[type[RoleFamily]] = TwoModeFamily

    def _numbered(self, n: Any) -> list[Labels]:
        first, second = (check_count("n", count, 1) for count in _pair("n", n))
        check_node_limit(first + second)
        return [range(first), range(first, first + second)]

    def _nodes(self, labels: list[Labels]) -> tuple[Labels, Kind]:
        return [*labels[0], *labels[1]], Kind(side_names=SIDE_NAMES, n_first=len(labels[0]))


def _one_for_each_role(ranks: Any) -> list[Any]:
    if isinstance(ranks, pd.DataFrame):
        ranks = [column.dropna() for _, column in ranks.items()]
    given = list(ranks) if isinstance(ranks, Sequence | np.ndarray) else []
    if len(given) != 2 or not all(
        isinstance(own, Iterable) and not isinstance(own, str) for own in given
    ):
        raise InputError("ranks must be a list of two mappings by label, one for each role.")
    return given


def _pair(name: str, value: Any) -> list[Any]:
    """One value for each role, from two or from one for both."""
    values = (
        list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value] * 2
    )
    if len(values) != 2:
        raise InputError(f"{name} has {len(values)} values. Give one for each of the two roles.")
    return values


def _by_size(name: str, value: Any, sizes: np.ndarray) -> FloatArray:
    given = value if hasattr(value, "items") else dict.fromkeys(sizes.tolist(), value)
    if missing := [size for size in sizes.tolist() if size not in given]:
        raise InputError(f"{name} has no value for size {name_some(missing)}. Give one.")
    return np.array([check_number(name, given[size]) for size in sizes.tolist()])


def _stated_weights(values: dict[str, Any], sizes: np.ndarray) -> RoleWeights:
    """Takes its own out of `values`."""
    if not {"weight_slope", "weight_sd"} <= set(values):
        raise InputError("This model has weights, so give weight_slope= and weight_sd= too.")
    slopes = [
        check_number("weight_slope", v) for v in _pair("weight_slope", values.pop("weight_slope"))
    ]
    correlation = check_number("weight_correlation", values.pop("weight_correlation", 0.0))
    if min(slopes) < 0 or abs(correlation) >= 1:
        raise InputError("weight_slope must be 0 or more, and weight_correlation between −1 and 1.")
    level = _by_size("weight_level", values.pop("weight_level", 0.0), sizes)
    sd = check_number("weight_sd", values.pop("weight_sd"), above=0)
    return RoleWeights(level, np.array(slopes), sd, correlation)
