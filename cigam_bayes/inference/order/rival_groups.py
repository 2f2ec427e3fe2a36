"""Which nodes are rivals for the same edges, and random groups of them."""

import numpy as np
from scipy import sparse

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.order.placements import LARGEST_GROUP
from cigam_bayes.inference.order.regrowth import Groups
from cigam_bayes.inference.order.state import State

# Two nodes are rivals if one is in this many of the edges that the other leads, and this share.
_FEWEST_EDGES, _LEAST_SHARE = 3, 0.08
_SMALLEST_GROUP = 4


def contests_of(state: State) -> sparse.csr_array:
    """(leader, member): how many edges the one leads with the other in them."""
    members, offsets, _, starts, _ = state.edges
    leaders = np.repeat(state.order.node[state.order.top], np.diff(offsets))
    busy = np.diff(starts) >= _FEWEST_EDGES
    kept = busy[leaders] & busy[members]
    ones = np.ones(kept.sum(), np.float32)
    return sparse.csr_array((ones, (leaders[kept], members[kept])), shape=(len(busy),) * 2)


def rivalries(contests: sparse.csr_array) -> sparse.csr_array:
    """How strongly each two nodes compete: most when they could trade many edges, and all."""
    led, both = contests.diagonal(), (contests + contests.T).tocoo()
    first, second, count = both.row, both.col, both.data
    share = count / np.maximum(np.maximum(led[first], led[second]), count)
    kept = (first != second) & (count >= _FEWEST_EDGES) & (share >= _LEAST_SHARE)
    strength = (share**2 * np.sqrt(count))[kept]
    return sparse.csr_array((strength, (first[kept], second[kept])), shape=contests.shape)


def strongest(rivalry: sparse.csr_array) -> FloatArray:
    """Each node's strongest rivalry, or zero."""
    return rivalry.max(axis=1).toarray().ravel()


def draw_groups(
    rivalry: sparse.csr_array, urgency: FloatArray, count: int, rng: np.random.Generator
) -> Groups:
    """Each grows from one node, by adding rivals of those in it. Urgent nodes come more often."""
    weights = strongest(rivalry) * urgency
    groups = []
    for first in rng.choice(len(weights), count, p=weights / weights.sum()):
        group, candidates, pulls = [first], np.empty(0, int), np.empty(0)
        for _ in range(rng.integers(_SMALLEST_GROUP, LARGEST_GROUP + 1) - 1):
            row = slice(*rivalry.indptr[group[-1] : group[-1] + 2])
            candidates = np.append(candidates, rivalry.indices[row])
            pulls = np.append(pulls, rivalry.data[row] * urgency[rivalry.indices[row]])
            pulls[(candidates[:, None] == group).any(axis=1)] = 0
            totals = np.cumsum(pulls)
            if totals[-1] == 0:
                break
            group.append(candidates[np.searchsorted(totals, (1 - rng.random()) * totals[-1])])
        groups.append(group)
    return Groups(np.concatenate(groups).astype(np.uint32), np.cumsum([0, *map(len, groups)]))
