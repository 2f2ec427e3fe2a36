"""The likeliest core among all prefixes of an ordering.

With the first s nodes as the core, a class holds the N = C(s, j) · C(n − s, k − j) candidates of
size k with j core members. Its edges weigh W in all. If a candidate can hold a weight of h, the
class is filled to a share p = W / (N h), and it scores the binomial log likelihood

    W log p + (N h − W) log(1 − p)  =  W log(W / N) + W g(p) + a constant,        0 ≤ g(p) ≤ p.

The first term is the Poisson likelihood, with absent edges as zeros. The second matters in dense
networks whose weights say nothing: there h = 1, and the whole is the likelihood of the two-block
model, in which a class that is all but full tells as much as one that is empty. Weights have no
true ceiling, so h grows fast as they spread (see `capacity`), and then only the first term counts.

Moving a node into the core moves each of its edges up one class, so one pass over the edges gives
the first terms at every s. The second terms have a bound that no ordering changes, so they are
worked out only at the s which that bound cannot rule out.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln, xlogy

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.inference.compiled.compilation import inlined, kernel
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.partition.heavy_edges import capacity

_ROUNDING = 1e-11  # as a share of the score's terms


class Moves(NamedTuple):
    """The edges of the node at place i leave the classes `leaving[starts[i]:starts[i + 1]]`."""

    starts: IntArray
    leaving: IntArray
    moved: FloatArray  # the weight of each of those edges
    log_capacity: FloatArray  # (class,) log h
    table: FloatArray  # W log W at each whole W; empty where there are weights


class _Classes(NamedTuple):
    """(class,) arrays, as the core grows."""

    inside: IntArray  # j
    outside: IntArray  # k − j
    totals: FloatArray  # W
    terms: FloatArray  # W log W


class PrefixSearch:
    """What the search needs of one network, shared by all its orderings."""

    def __init__(self, graph: Hypergraph) -> None:
        n, sizes = graph.n_nodes, graph.size_counts.index.to_numpy()
        self._edges_at = sparse.csc_array(
            (np.ones(len(graph.members), bool), graph.members, graph.offsets), (n, graph.n_edges)
        ).tocsr()
        # The classes of one size lie side by side, by rising j.
        inside = np.concatenate([np.arange(size + 1) for size in sizes])
        # Unsigned indices spare the kernels a test for negative ones.
        self._inside = inside.astype(np.uint32)
        self._outside = (np.repeat(sizes, sizes + 1) - inside).astype(np.uint32)
        firsts = np.flatnonzero(self._inside == 0)
        self._first_class = firsts[np.searchsorted(sizes, graph.edge_sizes)].astype(np.uint32)
        self._log = np.log(np.maximum(np.arange(n + 2.0), 1))
        self._counts = np.bincount(self._first_class, minlength=len(inside)).astype(float)
        self._at_least = np.outer([0.0, 1.0], np.bincount(graph.edge_sizes)[::-1].cumsum()[::-1])
        whole = np.arange(self._counts.max() + 1)
        self._table = xlogy(whole, whole)
        self._slack = _slack(n, sizes, graph.size_counts.to_numpy())

    def best_size(self, r: FloatArray, weights: FloatArray | None = None) -> int:
        """The size of the likeliest core; of equal ones, the smallest.

        Any `weights` have a mean of 1 in each size. Tied nodes are never parted. It is 0 if no cut
        does better than none.
        """
        order = np.argsort(-r)
        falling = r[order]
        allowed = np.concatenate([[True], falling[:-1] > falling[1:]])
        moves = self.moves(order, weights)
        least = self.scores(moves, np.zeros(len(r), bool))
        total = self._counts.sum()
        rounding = _ROUNDING * (abs(least[0]) + total * (1 + math.log(total)))
        hopeful = allowed & (least + self._slack >= least[allowed].max() - 2 * rounding)
        sizes = np.flatnonzero(hopeful)
        if len(sizes) == 1:
            return int(sizes[0])
        scores = self.scores(moves, hopeful[: sizes[-1] + 1])[sizes]
        return int(sizes[np.argmax(scores >= scores.max() - rounding)])

    def moves(self, order: IntArray, weights: FloatArray | None = None) -> Moves:
        """What happens as the nodes join the core in this order."""
        in_order = self._edges_at[order]
        leaving = in_order.indices.astype(np.uint32)
        moved, heaviest = np.ones(len(leaving)), np.ones(len(self._inside))
        if weights is not None:
            moved = weights[leaving]
            np.maximum.at(heaviest, self._first_class, weights)
            heaviest = heaviest[np.arange(len(heaviest)) - self._inside]
        _classes_left(leaving, self._first_class.copy())
        starts = in_order.indptr.astype(np.uint64)
        table = self._table if weights is None else np.empty(0)
        return Moves(starts, leaving, moved, np.log(capacity(heaviest)), table)

    def scores(self, moves: Moves, exact: BoolArray) -> FloatArray:
        """The score at s = 0, 1, ...: whole where `exact`, else its first terms."""
        n_classes, scores = len(self._counts), np.empty(len(exact))
        classes = _Classes(
            inside=self._inside,
            outside=self._outside,
            totals=self._counts.copy(),
            terms=np.zeros(n_classes),
        )
        at_least, log_choose = self._at_least.copy(), np.zeros(self._at_least.shape)
        _walk(moves, classes, exact, at_least, log_choose, self._log, scores)
        return scores


def _slack(n: int, sizes: IntArray, counts: IntArray) -> FloatArray:
    """For each s, a bound on Σ W g(p): as if each size had all its edges in its smallest class."""
    log_factorial, s = gammaln(np.arange(n + 1) + 1.0), np.arange(n)

    def log_choose(pool: IntArray, taken: IntArray) -> FloatArray:
        return log_factorial[pool] - log_factorial[taken] - log_factorial[pool - taken]

    slack = np.zeros(n)
    for size, count in zip(sizes, counts, strict=True):
        # N is log-concave in j, so it is least at one end.
        ends = np.maximum(size - (n - s), 0), np.minimum(size, s)
        fewest = np.minimum(*(log_choose(s, j) + log_choose(n - s, size - j) for j in ends))
        slack += count * np.exp(np.clip(math.log(count) - fewest + 1e-6, -100, 0))
    return slack


@kernel
def _classes_left(edges: IntArray, class_of: IntArray) -> None:
    """Replace each edge by its class at that time. In a loop apart, the scattered reads overlap."""
    for place in range(len(edges)):
        edge = edges[place]
        edges[place] = class_of[edge]
        class_of[edge] += 1


@inlined
def _w_log_w(weight: float, table: FloatArray) -> float:
    if len(table):
        return table[int(weight)]
    return weight * math.log(weight) if weight > 0 else 0.0


@kernel
def _walk(
    moves: Moves,
    classes: _Classes,
    exact: BoolArray,
    at_least: np.ndarray,  # the weight of the edges with j or more inside, and outside; changed
    log_choose: FloatArray,  # room for log C(s, j) and log C(n − s, j)
    log: FloatArray,
    scores: FloatArray,
) -> None:
    starts, leaving, moved, log_capacity, table = moves
    inside, outside, totals, terms = classes
    n, one, total = len(starts) - 1, np.uint32(1), 0.0
    for each, weight in enumerate(totals):
        terms[each] = _w_log_w(weight, table)
        total += terms[each]
    for s in range(len(scores)):
        for place in range(starts[max(s - 1, 0)], starts[s]):
            left, weight = leaving[place], moved[place]
            joined = left + one
            totals[left] -= weight
            totals[joined] += weight
            at_least[0, inside[left] + one] += weight
            at_least[1, outside[left]] -= weight
            for cell in (left, np.uint32(joined)):
                term = _w_log_w(totals[cell], table)
                total += term - terms[cell]
                terms[cell] = term
        score = total
        for side in range(2):
            # log C(pool, j) is a sum of j steps, so each step counts the edges with j or more.
            pool, ways = (n - s if side else s), 0.0
            for j in range(1, min(at_least.shape[1], pool + 1)):
                step = log[pool - j + 1] - log[j]
                score -= at_least[side, j] * step
                ways += step
                log_choose[side, j] = ways
        if exact[s]:
            for each, weight in enumerate(totals):
                if weight > 0:
                    log_n = log_choose[0, inside[each]] + log_choose[1, outside[each]]
                    log_p = terms[each] / weight - log_n - log_capacity[each]
                    if log_p > -1e-13:
                        score += weight
                    elif log_p > -40:
                        p = math.exp(log_p)
                        score += weight * (1 + (1 - p) / p * math.log1p(-p))
        scores[s] = score
