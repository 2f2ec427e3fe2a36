"""The likeliest core among all prefixes of an ordering.

With the first s nodes as the core, a class holds the N = C(s, j) · C(n − s, k − j) candidates of
size k with j core members, of which m are edges. At its best probability, p = m / N, it scores

    m log p + (N − m) log(1 − p)  =  m (log p − 1)  +  m g(p),        0 ≤ g(p) ≤ p.

Moving a node into the core moves each of its edges up one class, and the sum of the first terms
follows at a cost that does not grow with the number of classes. The second terms have a bound that
no ordering changes, so they are worked out only at the s which that bound cannot rule out.
"""

import math

import numpy as np
from scipy import sparse
from scipy.special import gammaln, xlogy

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.inference.compiled.compilation import kernel
from cigam_bayes.network.hypergraph import Hypergraph

_ROUNDING = 1e-11  # as a share of the score

Moves = tuple[IntArray, IntArray]


class PrefixSearch:
    """What the search needs of one network, shared by all its orderings."""

    def __init__(self, graph: Hypergraph) -> None:
        n, counts = graph.n_nodes, graph.size_counts
        sizes = counts.index.to_numpy()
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
        self._first_counts = np.bincount(self._first_class, minlength=len(inside)).astype(np.uint32)
        self._at_least = np.outer([0.0, 1.0], np.bincount(graph.edge_sizes)[::-1].cumsum()[::-1])
        whole = np.arange(max(n, counts.max()) + 2.0)
        self._log, self._m_log_m = np.log(np.maximum(whole, 1)), xlogy(whole, whole)
        self._slack = _slack(n, sizes, counts.to_numpy())

    def best_size(self, r: FloatArray) -> int:
        """The size of the likeliest core; of equal ones, the smallest.

        Tied nodes are never parted. It is 0 if no cut does better than none.
        """
        order = np.argsort(-r)
        falling = r[order]
        allowed = np.concatenate([[True], falling[:-1] > falling[1:]])
        moves = self.moves(order)
        floor = self.scores(moves, np.zeros(len(r), bool))
        rounding = _ROUNDING * (abs(floor[0]) + self._m_log_m[-1])
        hopeful = allowed & (floor + self._slack >= floor[allowed].max() - 2 * rounding)
        sizes = np.flatnonzero(hopeful)
        if len(sizes) == 1:
            return int(sizes[0])
        scores = self.scores(moves, hopeful[: sizes[-1] + 1])[sizes]
        return int(sizes[np.argmax(scores >= scores.max() - rounding)])

    def moves(self, order: IntArray) -> Moves:
        """The class that each edge leaves as each of its members joins the core, node by node."""
        in_order = self._edges_at[order]
        leaving = in_order.indices.astype(np.uint32)
        _classes_left(leaving, self._first_class.copy())
        return in_order.indptr.astype(np.uint64), leaving

    def scores(self, moves: Moves, exact: BoolArray) -> FloatArray:
        """The log likelihood at s = 0, 1, ...: whole where `exact`, else its first terms."""
        scores = np.empty(len(exact))
        _walk(
            *moves,
            exact,
            self._inside,
            self._outside,
            self._log,
            self._m_log_m,
            self._first_counts.copy(),
            self._at_least.copy(),
            np.zeros(self._at_least.shape),
            scores,
        )
        return scores


def _slack(n: int, sizes: IntArray, counts: IntArray) -> FloatArray:
    """For each s, a bound on Σ m g(p): as if each size had all its edges in its smallest class."""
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


@kernel
def _walk(
    starts: IntArray,  # the edges of the node at place i leave leaving[starts[i]:starts[i + 1]]
    leaving: IntArray,
    exact: BoolArray,
    inside: IntArray,  # (class,) j
    outside: IntArray,  # (class,) k − j
    log: FloatArray,
    m_log_m: FloatArray,
    counts: IntArray,  # (class,) m, changed
    at_least: FloatArray,  # the edges with j or more members inside, and outside; changed
    log_choose: FloatArray,  # room for log C(s, j) and log C(n − s, j)
    scores: FloatArray,
) -> None:
    n, one = len(starts) - 1, np.uint32(1)
    total = 0.0  # Σ m (log m − 1)
    for cell in range(len(counts)):
        total += m_log_m[counts[cell]] - counts[cell]
    for s in range(len(scores)):
        change = 0.0
        for place in range(starts[max(s - 1, 0)], starts[s]):
            cell = leaving[place]
            left, joined = counts[cell] - one, counts[cell + one]
            counts[cell], counts[cell + one] = left, joined + one
            change += m_log_m[left] - m_log_m[left + one] + m_log_m[joined + one] - m_log_m[joined]
            at_least[0, inside[cell] + one] += 1
            at_least[1, outside[cell]] -= 1
        total += change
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
            for cell in range(len(counts)):
                m = counts[cell]
                if m > 0:
                    log_p = log[m] - log_choose[0, inside[cell]] - log_choose[1, outside[cell]]
                    if log_p > -1e-13:
                        score += m
                    elif log_p > -40:
                        p = math.exp(log_p)
                        score += m * (1 + (1 - p) / p * math.log1p(-p))
        scores[s] = score
