"""What every model offers. The rest of the package asks these classes, and knows no model by name.

A `Model` is the user's choices. Its `Family` is those choices applied to one network.
docs/internals.md shows how to add one.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import InputError, option
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.inference.nuts import Program
from cigam_bayes.models.common.counting import log1m_exp
from cigam_bayes.models.common.domination import ThresholdEquation
from cigam_bayes.models.common.law import Law, weight_terms
from cigam_bayes.models.common.membership import Membership
from cigam_bayes.models.common.prior_densities import shared_log_prior
from cigam_bayes.models.common.priors import (
    Priors,
    prior_terms,
    priors_record,
    priors_text,
)
from cigam_bayes.models.common.simulation import draw_hypergraph
from cigam_bayes.models.common.weight_law import log_weights_of, weight_scale
from cigam_bayes.network.arguments import NetworkLike
from cigam_bayes.network.features import Features
from cigam_bayes.network.hypergraph import Hypergraph, as_undirected

Values = Mapping[str, Any]  # every variable at one draw
RankKind = Literal["latent", "known", "features"]

# The table of models, by the name under which their fits are saved.
MODELS: dict[str, type[Model]] = {}


@dataclass(frozen=True)
class Variable:
    """A quantity that is sampled. `dims` name its axes after chain and draw."""

    name: str
    dims: tuple[str, ...] = ()
    is_rank: bool = False  # its last axis runs over nodes, and its draws may be thinned
    log_of: str = ""  # the name under which its exponential is shown too
    headline: bool = False  # whether a printed fit shows it
    in_edge_term: bool = True  # whether it counts as a parameter of which edges there are


WEIGHT_VARIABLES = (
    Variable("weight_slope", headline=True, in_edge_term=False),
    Variable("weight_sd", in_edge_term=False),
    Variable("weight_level", ("size",), in_edge_term=False),
)


@dataclass(frozen=True, eq=False)
class RankVector:
    """One rank for each node of a network: what a ranking, a split or a plot is made from."""

    graph: Hypergraph
    rank_draws: FloatArray  # (draw, node) at the draws of `JointDraws`; one row if they are known
    title: str = ""  # for readers, where a fit has several
    degrees: IntArray | None = None  # (node,) the edges that tell of this rank, if not all do
    breakpoints: FloatArray = field(default_factory=lambda: np.ones(1))  # of any layers
    # For a weighted model: from a draw's number to each edge's slope · score, of shape (edge,).
    log_fitted_weights: Callable[[int], FloatArray] | None = None


class Model(ABC):
    """A frozen dataclass of the user's choices. `class New(Model, name="New")` enters the table."""

    priors: Priors
    weighted: bool
    _name: ClassVar[str]
    _kind_name: ClassVar[str] = "undirected"  # of the networks that it takes; see `Kind.name`
    _takes_ranks: ClassVar[bool] = False  # known ones, or from features

    def __init_subclass__(cls, name: str = "", **options: Any) -> None:
        super().__init_subclass__(**options)
        if name:
            cls._name, MODELS[name] = name, cls

    def _network(self, g: NetworkLike) -> Hypergraph:
        """The user's network, in the kind that this model takes."""
        return as_undirected(g, "The model")

    @abstractmethod
    def _family(
        self, graph: Hypergraph, ranks: FloatArray | None = None, features: Features | None = None
    ) -> Family:
        """The model on this network, or an `InputError` that says why they do not suit."""

    def _label(self) -> str:
        """The name of its row in a comparison."""
        return f"{self._name} (weighted)" if self.weighted else self._name

    def _record(self, family: Any) -> dict[str, Any]:
        """The choices, and whatever the family has settled, as JSON can hold them."""
        return vars(self) | {"priors": priors_record(self.priors)}

    @classmethod
    def _restored(
        cls,
        choices: dict[str, Any],
        graph: Hypergraph,
        ranks: FloatArray | None,
        features: Features | None,
    ) -> Family:
        """Undo `_record`. The priors among these choices are a `Priors` again."""
        return cls(**choices)._family(graph, ranks, features)

    def _simulate_new(
        self, family: Any, values: Values, n: int, rng: np.random.Generator
    ) -> tuple[Hypergraph, Any]:
        """A network on `n` new nodes, whose ranks are drawn under these values, and those ranks."""
        raise InputError("This model simulates only the nodes that were fitted. Leave n out.")


@dataclass(frozen=True, eq=False)
class Family(ABC):
    """A model on one network. Only the abstract methods need be written. It must be picklable."""

    model: Model
    graph: Hypergraph
    ranks: FloatArray | None = None  # (node,), when they are known
    features: Features | None = None

    # How its views relate to one another, which decides how results show them together.
    arrangement: ClassVar[str] = "separate"
    # The name of its own sampler, if it has one.
    compiled_sampler: ClassVar[str] = ""
    # Whether its predictive check goes beyond the degrees, to bands, clustering and weights.
    has_texture_checks: ClassVar[bool] = True
    # Whether `rank` would choose it for some network.
    is_recommended: ClassVar[bool] = True
    has_core_theorem: ClassVar[bool] = False
    # What its parameters mean, for the report.
    explanation: ClassVar[str] = ""

    # Its variables

    @abstractmethod
    def variables(self) -> Sequence[Variable]:
        """All that is sampled, in the order in which it is shown."""

    def coords(self) -> dict[str, Sequence[Hashable]]:
        """The labels along each of the variables' dimensions."""
        return {"size": self.sizes.tolist(), "node": self.graph.nodes}

    def constants(self) -> dict[str, Any]:
        """Values that the law needs and that are not sampled."""
        return {} if self.ranks is None else {"r": self.ranks}

    def derived(self, draws: Draws) -> dict[Variable, FloatArray]:
        """Functions of the draws, for ArviZ. An exponential is infinite past e^709."""
        logs = (one for one in self.variables() if one.log_of)
        with np.errstate(over="ignore"):
            return {Variable(one.log_of, one.dims): np.exp(draws[one.name]) for one in logs}

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each variable in one draw."""
        coords = self.coords()
        return {one.name: tuple(len(coords[dim]) for dim in one.dims) for one in self.variables()}

    @property
    def n_ranks(self) -> int:
        """In one draw."""
        shapes = self.shapes()
        return sum(math.prod(shapes[one.name]) for one in self.variables() if one.is_rank)

    @property
    def n_parameters(self) -> int:
        """Of the edge term."""
        shapes = self.shapes()
        return sum(math.prod(shapes[one.name]) for one in self.variables() if one.in_edge_term)

    @property
    def rank_kind(self) -> RankKind:
        if self.ranks is not None:
            return "known"
        return "latent" if self.features is None else "features"

    # Its views

    @abstractmethod
    def views(self, joint: JointDraws) -> dict[Hashable, RankVector]:
        """Each rank vector with its network, in order."""

    def overall(self, joint: JointDraws) -> RankVector | None:
        """Where there are several views: one ranking of all the nodes, if the model has one."""
        return None

    def membership(self, joint: JointDraws) -> Membership | None:
        """Where the views are groups: who belongs to which."""
        return None

    def group_scores(self) -> pd.DataFrame | None:
        """Where the number of groups was chosen: what it was chosen from."""
        return None

    # Its law

    @property
    def sizes(self) -> IntArray:
        """Those of the candidate edges, rising."""
        return self.graph.size_counts.index.to_numpy()

    @abstractmethod
    def law(self, values: Values) -> Law:
        """The law of edges at one draw."""

    def laws(self, draws: Iterable[Values]) -> Iterator[Law]:
        """The law at each of many draws. Override it to share work between them."""
        return map(self.law, draws)

    def log_p(self, joint: JointDraws, rows: IntArray) -> FloatArray:
        """(edge, draw) log probabilities of candidates of one size. Override it for speed."""
        return np.transpose([law.log_p(rows) for law in joint.laws(range(len(joint)))])

    def n_candidates(self, size: int) -> int:
        return math.comb(self.graph.n_nodes, size)

    def candidates(self, size: int) -> Iterable[tuple[int, ...]]:
        """Every possible edge of one size, as node indices, in sorted order."""
        return combinations(range(self.graph.n_nodes), size)

    def pointwise(
        self, values: Values, rows: IntArray, edges: IntArray, weights: bool
    ) -> FloatArray:
        """For LOO: the log probability of what was seen of each candidate, given all the others.

        `rows` are all the candidates of a size, and `edges` their numbers in the network, or −1.
        """
        law, seen = self.law(values), edges >= 0
        log_p = law.log_p(rows)
        terms = np.where(seen, log_p, log1m_exp(log_p))
        if weights and law.weights is not None and seen.any():
            own = log_weights_of(self.graph)[edges[seen]]
            terms[seen] += law.weights.log_density(rows.shape[1], law.score(rows[seen]), own)
        return terms

    @property
    def simulation_work(self) -> int:
        """About how many values one simulation handles."""
        return len(self.graph.members) + max(self.n_ranks, self.graph.n_nodes) * len(self.sizes)

    def simulate(self, values: Values, rng: np.random.Generator) -> tuple[Hypergraph, Any]:
        """A network on these nodes, and their ranks: a Series, or a column for each rank."""
        law = self.law(values)
        graph = draw_hypergraph(law, self.graph.nodes, rng)
        several = [one for one in self.variables() if one.is_rank and len(one.dims) > 1]
        if not several:
            return graph, pd.Series(law.ranks, index=graph.index, name="rank")
        name, dim = several[0].name, several[0].dims[0]
        return graph, pd.DataFrame(values[name].T, graph.index, list(self.coords()[dim]))

    def threshold_equation(self, joint: JointDraws, draws: IntArray) -> ThresholdEquation | None:
        """That of the paper's theorem on the core, where it covers this model and network."""
        return None

    # Its priors

    @abstractmethod
    def draw_prior(self, rng: np.random.Generator) -> Values:
        """Every value that the law needs, from the joint prior."""

    def log_prior(self, joint: JointDraws) -> dict[str, FloatArray]:
        """(draw,) for each prior, up to a constant. Add those that models do not share.

        The law of latent ranks is left out: power-scaling is for the top of a hierarchy.
        """
        sampled = {name: joint[name] for name in self.shapes()}
        scale = weight_scale(self.graph) if self.model.weighted else None
        return shared_log_prior(prior_terms(self.model.priors), sampled, scale)

    def log_likelihood(self, joint: JointDraws) -> dict[str, FloatArray]:
        """(draw,) for each kind of data."""
        edges, weights = self.edge_and_weight_terms(joint).T
        return {"edges": edges, "log_weights": weights} if self.model.weighted else {"edges": edges}

    def edge_and_weight_terms(self, joint: JointDraws) -> FloatArray:
        """(draw, 2) the log likelihood of the edges, and of any log weights."""
        graph, terms = self.graph, np.zeros((len(joint), 2))
        for row, law in zip(terms, joint.laws(range(len(joint))), strict=True):
            row[0] = law.edge_term(graph)
            if self.model.weighted:
                row[1] = weight_terms(law, graph, log_weights_of(graph)).sum()
        return terms

    def cautions(self) -> list[str]:
        """What to warn of before sampling, such as a posterior that is improper."""
        return []

    # Its samplers

    @abstractmethod
    def program(self) -> Program:
        """The Stan program that defines it, with its data and starts."""

    def choose_sampler(self, asked: str) -> str:
        """The sampler to run: "nuts" or the compiled one. `asked` may be "auto"."""
        if asked == "auto":
            return self.compiled_sampler if self.outgrows_stan() else "nuts"
        if asked not in ("nuts", self.compiled_sampler):
            own = option("sampler", self.compiled_sampler or "nuts")
            raise InputError(f"This model has no {asked} sampler. Use {own}, or leave it out.")
        return asked

    def outgrows_stan(self) -> bool:
        """Whether its compiled sampler would answer sooner."""
        return False

    def sample_compiled(self, settings: Settings, **how: Any) -> Draws:
        """The same posterior as the program's. `how` holds progress, executor and checkpoint."""
        raise NotImplementedError

    def aligned(self, draws: Draws) -> Draws:
        """The chains made comparable, where labels can switch between them."""
        return draws

    # Its description

    @abstractmethod
    def model_text(self) -> str:
        """The model in a line."""

    def priors_text(self) -> str:
        return priors_text(self.model.priors, self.shapes())

    def facts(self) -> dict[str, str]:
        """What travels with every table and data set."""
        return {"model": self.model_text()}

    def meaning(self, joint: JointDraws) -> str:
        """What the estimates say, in words."""
        return ""

    def weight_information(self, values: Values) -> tuple[float, float] | None:
        """See `common.law.weight_information`."""
        return None

    def competing_communities(self) -> tuple[FloatArray, ...]:
        """Contrasts of the latent ranks, between communities that could each be the core."""
        return ()

    def simpler_models(self) -> str:
        """Choices that would leave the posterior with fewer modes, such as "fewer layers"."""
        return ""


@dataclass(frozen=True, eq=False)
class JointDraws:
    """Whole draws by name, with the chains pooled. What is fixed is repeated without a copy."""

    family: Family
    values: dict[str, FloatArray]  # ranks may be in single precision
    n_chains: int = 1  # whose draws follow one another

    @classmethod
    def of(cls, family: Family, draws: Draws) -> JointDraws:
        """Every variable, at the draws whose ranks were kept."""
        values = {}
        for one in family.variables():
            kept = draws[one.name][:, :: 1 if one.is_rank else draws.rank_thinning]
            values[one.name] = kept.reshape(-1, *kept.shape[2:])
        count = len(next(iter(values.values())))
        for name, fixed in family.constants().items():
            values[name] = np.broadcast_to(fixed, (count, *np.shape(fixed)))
        return cls(family, values, len(kept))

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))

    def __getitem__(self, name: str) -> FloatArray:
        return self.values[name]

    def at(self, draw: int) -> Values:
        return {name: values[draw] for name, values in self.values.items()}

    def subset(self, draws: IntArray | slice) -> JointDraws:
        return JointDraws(self.family, {name: one[draws] for name, one in self.values.items()})

    def mean(self) -> Values:
        return {name: values.mean(axis=0, dtype=float) for name, values in self.values.items()}

    def law(self, draw: int) -> Law:
        return self.family.law(self.at(draw))

    def laws(self, draws: Iterable[int]) -> Iterator[Law]:
        return self.family.laws(map(self.at, draws))
