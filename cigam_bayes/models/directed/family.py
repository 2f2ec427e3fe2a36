"""The models with two roles as the rest of the package sees them."""

import math
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations, product
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import either, option
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.models.common.prior_densities import log_rate_prior, shared_log_prior
from cigam_bayes.models.common.prior_draws import draw_lam, draw_log_c
from cigam_bayes.models.common.priors import LOG_TOTAL_SD, improper_posterior, prior_terms
from cigam_bayes.models.common.rank_law import rank_below
from cigam_bayes.models.directed.law import (
    DirectedLaw,
    RoleLaw,
    RoleWeights,
    TwoModeLaw,
    log_p_of,
)
from cigam_bayes.models.directed.observed import absent_pairs, observed
from cigam_bayes.models.directed.problem import (
    RoleProblem,
    candidate_sizes,
    role_problem,
    role_weight_scale,
)
from cigam_bayes.models.directed.program import RoleProgram, role_program
from cigam_bayes.models.family import Family, JointDraws, RankVector, Values, Variable
from cigam_bayes.network.cleaning import clean
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.labels import label_index
from cigam_bayes.network.ties import reverse_edges, role_networks

# The work, as counted below, that NUTS does in less time than the other sampler takes to compile.
_MOST_NUTS_WORK = 30_000


@dataclass(frozen=True, eq=False)
class RoleFamily(Family):
    """What the directed model and the two-mode one share."""

    arrangement: ClassVar[str] = "roles"
    compiled_sampler: ClassVar[str] = "hmc"

    @property
    @abstractmethod
    def roles(self) -> tuple[str, str]:
        """The names of the two views."""

    @property
    @abstractmethod
    def labels(self) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
        """The nodes of each role."""

    @abstractmethod
    def law(self, values: Values) -> RoleLaw: ...

    @cached_property
    def sizes(self) -> IntArray:
        return candidate_sizes(self.graph)

    def variables(self) -> list[Variable]:
        found = [
            Variable("log_c", ("role",), log_of="c", headline=True),
            Variable("lam", ("role",), headline=True, in_edge_term=False),
            Variable("level", ("size",)),
        ]
        if self.model.weighted:
            found += [
                Variable("weight_slope", ("role",), headline=True, in_edge_term=False),
                Variable("weight_sd", in_edge_term=False),
                Variable("weight_level", ("size",), in_edge_term=False),
            ]
        return found

    def coords(self) -> dict[str, Sequence[Hashable]]:
        return super().coords() | {"role": self.roles, "node": self.graph._distinct_labels}

    def simulate(self, values: Values, rng: np.random.Generator) -> tuple[Hypergraph, Any]:
        """The ranks are a list, with a Series for each role."""
        law = self.law(values)
        ranks = [
            pd.Series(r, index=label_index(labels), name=role)
            for r, labels, role in zip((law.a, law.b), self.labels, self.roles, strict=True)
        ]
        return law.draw_network(self.graph.nodes, self.graph._kind, rng), ranks

    def draw_prior(self, rng: np.random.Generator) -> Values:
        prior, log_n = prior_terms(self.model.priors), math.log(self.graph.n_nodes)
        lam = np.array([draw_lam(prior, rng) for _ in self.roles])
        ranks = [
            rank_below(rng.random(len(own)), at) for own, at in zip(self.labels, lam, strict=True)
        ]
        values: dict[str, Any] = {
            "lam": lam,
            "log_c": np.concatenate([draw_log_c(prior, 1, rng) for _ in self.roles]),
            "r": np.concatenate(ranks).reshape(self.shapes()["r"]),
            "level": np.zeros(len(self.sizes)),
            "log_reciprocity": 0.0,
        }
        totals = rng.normal(log_n, LOG_TOTAL_SD, len(self.sizes))
        return values | {"level": totals - self.law(values).log_rates()}

    def log_prior(self, joint: JointDraws) -> dict[str, FloatArray]:
        sampled = {name: joint[name] for name in self.shapes()}
        scale = role_weight_scale(self.graph) if self.model.weighted else None
        totals = np.array([law.log_totals() for law in self._every_law(joint)])
        shared = shared_log_prior(prior_terms(self.model.priors), sampled, scale)
        return shared | {"level": log_rate_prior(totals, self.graph.n_nodes)}

    def edge_and_weight_terms(self, joint: JointDraws) -> FloatArray:
        terms = np.zeros((len(joint), 2))
        for row, law in zip(terms, self._every_law(joint), strict=True):
            row[0] = law.edge_term(self.graph)
            row[1] = law.weight_term(self.graph) if self.model.weighted else 0.0
        return terms

    def cautions(self) -> list[str]:
        objection = nothing_to_learn(self.graph, self.model.weighted)
        return [*improper_posterior(prior_terms(self.model.priors)), *filter(None, [objection])]

    def program(self) -> RoleProgram:
        return role_program(self._problem())

    def outgrows_stan(self) -> bool:
        n = self.n_ranks
        work = (len(self.graph.members) + 2 * n * self.sizes[-1]) * n**0.5
        # Where edges are all but certain the density falls steeply, and NUTS diverges.
        absent = observed(self.graph).absent
        is_dense = absent is not None and len(absent) < self.graph.n_edges / 2
        return bool(work > _MOST_NUTS_WORK or is_dense)

    def sample_compiled(self, settings: Settings, **how: Any) -> Draws:
        from cigam_bayes.models.directed.hmc.run import sample_hmc  # loads Numba

        return sample_hmc(self._problem(), settings, **how)

    def weight_information(self, values: Values) -> tuple[float, float]:
        """As `common.law.weight_information`, with Fisher's information summed over the roles."""
        law, graph = self.law(values), self.graph
        assert law.role_weights is not None
        blocks, sd = [rows for _, rows in graph._blocks()], law.role_weights.sd
        explained = sum(len(rows) * law.score(rows).var() for rows in blocks) / graph.n_edges
        p = np.clip(np.exp(np.concatenate(list(map(law.log_p, blocks)))), 1e-12, 1 - 1e-12)
        presence = law.log_c @ law.log_c * np.mean((np.log1p(-p) / p) ** 2 * (1 - p))
        signal = law.role_weights.slope @ law.role_weights.slope / sd**2
        return float(explained / (explained + sd**2)), signal / (signal + presence)

    def _every_law(self, joint: JointDraws) -> Iterator[RoleLaw]:
        return (self.law(joint.at(draw)) for draw in range(len(joint)))

    def _problem(self) -> RoleProblem:
        return role_problem(self.graph, prior_terms(self.model.priors), self.model.weighted)

    def _weights(self, values: Values) -> RoleWeights | None:
        if "weight_slope" not in values:
            return None
        stated = values["weight_level"], values["weight_slope"], float(values["weight_sd"])
        return RoleWeights(*stated, float(values.get("weight_correlation", 0.0)))

    def _views(
        self, joint: JointDraws, ranks: Sequence[FloatArray], titles: Sequence[str]
    ) -> dict[Hashable, RankVector]:
        """A role's network has every edge, cut down to the members that are in that role."""
        fitted = partial(self._log_fitted_weights, joint) if self.model.weighted else None
        parts = zip(self.roles, role_networks(self.graph), ranks, titles, strict=True)
        return {
            role: RankVector(network, r, title, log_fitted_weights=fitted)
            for role, network, r, title in parts
        }

    def _log_fitted_weights(self, joint: JointDraws, draw: int) -> FloatArray:
        law, scores = self.law(joint.at(draw)), np.empty(self.graph.n_edges)
        for size, rows in observed(self.graph).blocks.items():
            scores[self.graph.edge_sizes == size] = law.score(rows)
        return scores

    def _log_mu(self, joint: JointDraws, a: FloatArray, b: FloatArray) -> FloatArray:
        """(edge, draw), from (edge, draw) first ranks and (edge, member, draw) others."""
        level = joint["level"][:, np.searchsorted(self.sizes, b.shape[1] + 1)]
        return level + joint["log_c"][:, 0] * a + joint["log_c"][:, 1] * b.sum(axis=1, dtype=float)


class DirectedFamily(RoleFamily):
    explanation: ClassVar[str] = (
        "Each node has a sending rank and a receiving rank, from 0 to 1. An edge is likelier, the "
        "higher its sender's sending rank and its receivers' receiving ranks. The larger a role's "
        "c is, the more its ranks matter; and the larger its λ (lam) is, the fewer nodes rank "
        "high. The level sets how rare the edges of each size are. Reciprocity is the rate at "
        "which a pair is tied both ways at once, over the geometric mean of its one-way rates."
    )

    @property
    def roles(self) -> tuple[str, str]:
        return "send", "receive"

    @property
    def labels(self) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
        return self.graph.nodes, self.graph.nodes

    @cached_property
    def returned(self) -> float:
        """The share of the pairs that are returned."""
        return float(
            (reverse_edges(self.graph) >= 0).sum() / max((self.graph.edge_sizes == 2).sum(), 1)
        )

    def variables(self) -> list[Variable]:
        found = super().variables()
        found.insert(2, Variable("log_reciprocity", log_of="reciprocity", headline=True))
        if self.model.weighted and self.returned:
            found.append(Variable("weight_correlation", headline=True, in_edge_term=False))
        return [*found, Variable("r", ("role", "node"), is_rank=True)]

    def views(self, joint: JointDraws) -> dict[Hashable, RankVector]:
        return self._views(joint, [joint["r"][:, 0], joint["r"][:, 1]], ["Sending", "Receiving"])

    def overall(self, joint: JointDraws) -> RankVector:
        """Its network is the undirected one, in which opposite edges add their weights."""
        graph, r, log_c = self.graph, joint["r"], joint["log_c"]
        shares = (log_c / log_c.sum(axis=1, keepdims=True)).astype(r.dtype)
        vector = RankVector(
            graph.to_undirected(),
            np.einsum("dv,dvn->dn", shares, r),
            "Overall",
            graph.degrees.to_numpy(),
        )
        if not self.model.weighted:
            return vector
        became = clean(graph.members, graph.edge_sizes, np.ones(graph.n_nodes, dtype=bool))[-1]
        return replace(vector, log_fitted_weights=partial(self._log_summed_weights, joint, became))

    def _log_summed_weights(self, joint: JointDraws, became: IntArray, draw: int) -> FloatArray:
        logs, summed = self._log_fitted_weights(joint, draw), np.full(became.max() + 1, -np.inf)
        np.maximum.at(summed, became, logs)
        return summed + np.log(np.bincount(became, np.exp(logs - summed[became])))

    def law(self, values: Values) -> DirectedLaw:
        a, b = np.asarray(values["r"], dtype=float)
        stated = values["log_c"], self.sizes, values["level"], self._weights(values)
        return DirectedLaw(a, b, *stated, log_reciprocity=float(values["log_reciprocity"]))

    def log_p(self, joint: JointDraws, rows: IntArray) -> FloatArray:
        a, b = joint["r"][:, 0].T, joint["r"][:, 1].T
        log_mu = self._log_mu(joint, a[rows[:, 0]], b[rows[:, 1:]])
        if rows.shape[1] == 2:
            back = self._log_mu(joint, a[rows[:, 1]], b[rows[:, :1]])
            log_mu = np.logaddexp(log_mu, joint["log_reciprocity"] + (log_mu + back) / 2)
        return log_p_of(log_mu)

    def n_candidates(self, size: int) -> int:
        return size * math.comb(self.graph.n_nodes, size)

    def candidates(self, size: int) -> Iterable[tuple[int, ...]]:
        nodes = range(self.graph.n_nodes)
        return ((i, *to) for i in nodes for to in combinations(nodes, size - 1) if i not in to)

    def pointwise(
        self, values: Values, rows: IntArray, edges: IntArray, weights: bool
    ) -> FloatArray:
        """An edge and its weight depend on the opposite edge, so they are taken given that."""
        law, seen, n = self.law(values), edges >= 0, self.graph.n_nodes
        log_mu = law.log_mu(rows)
        terms = np.where(seen, log_p_of(log_mu), -np.exp(np.minimum(log_mu, 700)))
        if rows.shape[1] == 2:
            tails, heads = rows.T.astype(np.int64)
            is_returned = seen[heads * (n - 1) + tails - (tails > heads)]
            pairs, back = rows[is_returned], rows[is_returned, ::-1]
            joint = np.where(seen[is_returned], law.log_both_ways(pairs), law.log_one_way(back))
            terms[is_returned] = joint - law.log_p(back)
        if weights:
            terms[seen] += law.weight_terms_given_returns(self.graph)[edges[seen]]
        return terms

    def draw_prior(self, rng: np.random.Generator) -> Values:
        values = super().draw_prior(rng)
        total = rng.normal(math.log(self.graph.n_nodes), LOG_TOTAL_SD)
        return {**values, "log_reciprocity": total - self.law(values).log_mutual_rate()}

    def model_text(self) -> str:
        text = "directed: a sending and a receiving rank for each node, with reciprocity"
        return f"{text}; weighted" if self.model.weighted else text

    def meaning(self, joint: JointDraws) -> str:
        if self.returned == 1 and self.sizes[-1] == 2:
            return (
                "Every tie is returned, so only weights can tell sending from receiving.\nThe ties "
                "fix the product of the two c. Do not read either c alone, or the reciprocity."
            )
        lines = [_spread_meaning(joint, ("senders", "receivers"))]
        if self.returned == 0:
            lines.append("No tie is returned, so the data give reciprocity only an upper limit.")
        elif np.quantile(joint["log_reciprocity"], 0.05) > math.log(0.02):
            lines.append(
                f"{self.returned:.0%} of the ties are returned, more than the ranks explain."
            )
        return "\n".join(lines)


class TwoModeFamily(RoleFamily):
    explanation: ClassVar[str] = (
        "Each node has a rank from 0 to 1 among those of its own side. A pair is likelier to be "
        "tied, the higher both its ranks are, so generalists rank high and specialists low. The "
        "larger a side's c is, the more its ranks matter; and the larger its λ (lam) is, the fewer "
        "of its nodes rank high. The level sets how rare ties are."
    )

    @property
    def roles(self) -> tuple[str, str]:
        first, second = self.graph.sides
        return first, second

    @property
    def labels(self) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
        first, second = self.graph.sides.values()
        return first, second

    def variables(self) -> list[Variable]:
        return [*super().variables(), Variable("r", ("node",), is_rank=True)]

    def views(self, joint: JointDraws) -> dict[Hashable, RankVector]:
        ranks = np.split(joint["r"], [self.graph._kind.n_first], axis=1)
        return self._views(joint, ranks, [side[:1].upper() + side[1:] for side in self.roles])

    def law(self, values: Values) -> TwoModeLaw:
        a, b = np.split(np.asarray(values["r"], dtype=float), [self.graph._kind.n_first])
        return TwoModeLaw(a, b, values["log_c"], self.sizes, values["level"], self._weights(values))

    def log_p(self, joint: JointDraws, rows: IntArray) -> FloatArray:
        r = joint["r"].T
        return log_p_of(self._log_mu(joint, r[rows[:, 0]], r[rows[:, 1:]]))

    def n_candidates(self, size: int) -> int:
        return math.prod(map(len, self.labels))

    def candidates(self, size: int) -> Iterable[tuple[int, ...]]:
        cut = self.graph._kind.n_first
        return product(range(cut), range(cut, self.graph.n_nodes))

    def model_text(self) -> str:
        text = "two modes: a rank for each node within its side"
        return f"{text}; weighted" if self.model.weighted else text

    def meaning(self, joint: JointDraws) -> str:
        return _spread_meaning(joint, tuple(f"nodes of {side!r}" for side in self.roles))


def nothing_to_learn(graph: Hypergraph, weighted: bool) -> str:
    """Why this network cannot tell two roles' ranks apart, or any ranks; else empty."""
    if not graph.n_edges or graph.edge_sizes.max() > 2:
        return ""
    if not weighted and (absent := absent_pairs(graph)) is not None and not len(absent):
        way = f"Use its weights, or read it with {option('min_weight')} to keep the heavier ties."
        return f"Every possible tie is present, so the ties alone cannot rank the nodes. {way}"
    reverse = reverse_edges(graph)
    if (reverse < 0).any() or (
        weighted and not np.allclose(graph.weights[reverse], graph.weights, 1e-6, 0)
    ):
        return ""
    way = either(
        python="Read it without directed=True, or use g.to_undirected().",
        command_line="Leave out --directed.",
    )
    same = ", with the same weight" if weighted else ""
    return f"Every tie is returned{same}, so nothing tells sending from receiving. {way}"


def _spread_meaning(joint: JointDraws, names: Sequence[str]) -> str:
    """How many times likelier a role's highest node is to be tied than its lowest."""
    first, second = np.exp(np.minimum(np.median(joint["log_c"], axis=0), 700))
    return (
        f"From rank 0 to rank 1, the rate of a tie grows {_rounded(first)}-fold among the "
        f"{names[0]}, and {_rounded(second)}-fold among the {names[1]}."
    )


def _rounded(value: float) -> str:
    """Two significant digits, written out up to a billion."""
    return f"{float(f'{value:.2g}'):,.9g}"
