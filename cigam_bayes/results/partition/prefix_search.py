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


class PrefixSearch:
    """What the search needs of one network, shared by all its orderings."""

    def __init__(self, graph: Hypergraph) -> None:
        n, counts = graph.n_nodes, graph.size_counts
        sizes = counts.index.to_numpy()
        incidence = sparse.csr_array(
            (np.ones(len(graph.members), bool), graph.members, graph.offsets), (graph.n_edges, n)
        ).tocsc()
        self._starts = incidence.indptr.astype(np.int64)
        self._edges = incidence.indices.astype(np.int32)
        # The classes of one size lie side by side, by rising j.
        self._inside = np.concatenate([np.arange(size + 1) for size in sizes])
        self._outside = np.repeat(sizes, sizes + 1) - self._inside
        firsts = np.flatnonzero(self._inside == 0)
        self._first_class = firsts[np.searchsorted(sizes, graph.edge_sizes)].astype(np.int32)
        self._first_counts = np.bincount(self._first_class, minlength=len(self._inside))
        self._by_size = np.bincount(graph.edge_sizes)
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
        floor = self.scores(order, np.zeros(len(r), bool))
        rounding = _ROUNDING * (abs(floor[0]) + self._m_log_m[-1])
        hopeful = allowed & (floor + self._slack >= floor[allowed].max() - 2 * rounding)
        sizes = np.flatnonzero(hopeful)
        if len(sizes) == 1:
            return int(sizes[0])
        scores = self.scores(order, hopeful[: sizes[-1] + 1])[sizes]
        return int(sizes[np.argmax(scores >= scores.max() - rounding)])

    def scores(self, order: IntArray, exact: BoolArray) -> FloatArray:
        """The log likelihood at s = 0, 1, ...: whole where `exact`, else its first terms."""
        scores, width = np.empty(len(exact)), len(self._by_size)
        tallies = np.zeros((2, width), np.int64)
        tallies[0, 0], tallies[1] = len(self._first_class), self._by_size
        _walk(
            order,
            exact,
            self._starts,
            self._edges,
            self._inside,
            self._outside,
            self._log,
            self._m_log_m,
            self._first_class.copy(),
            self._first_counts.copy(),
            tallies,
            np.zeros((2, width)),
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
def _walk(
    order: IntArray,
    exact: BoolArray,
    starts: IntArray,  # node i is in edges[starts[i]:starts[i + 1]]
    edges: IntArray,
    inside: IntArray,  # (class,) j
    outside: IntArray,  # (class,) k − j
    log: FloatArray,
    m_log_m: FloatArray,
    class_of: IntArray,  # (edge,), changed
    counts: IntArray,  # (class,) m, changed
    tallies: IntArray,  # the edges with each number of members inside, and outside; changed
    log_choose: FloatArray,  # room for log C(s, j) and log C(n − s, j)
    scores: FloatArray,
) -> None:
    total = -float(len(class_of))  # Σ m (log m − 1)
    for cell in range(len(counts)):
        total += m_log_m[counts[cell]]
    for s in range(len(scores)):
        if s > 0:
            node, change = order[s - 1], 0.0
            for place in range(starts[node], starts[node + 1]):
                cell = class_of[edges[place]]
                class_of[edges[place]] = cell + 1
                left, joined = counts[cell], counts[cell + 1]
                counts[cell], counts[cell + 1] = left - 1, joined + 1
                change += m_log_m[left - 1] - m_log_m[left] + m_log_m[joined + 1] - m_log_m[joined]
                tallies[0, inside[cell]] -= 1
                tallies[0, inside[cell] + 1] += 1
                tallies[1, outside[cell]] -= 1
                tallies[1, outside[cell] - 1] += 1
            total += change
        score = total
        for side in range(2):
            pool, ways = (len(order) - s if side else s), 0.0
            for j in range(1, min(tallies.shape[1], pool + 1)):
                ways += log[pool - j + 1] - log[j]
                log_choose[side, j] = ways
                score -= tallies[side, j] * ways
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
