"""Communities by Louvain's method, with a bound on every loop.

Modularity is Q = Σ over communities of (w / W − resolution · (s / W)²), where w sums the ties
inside one, s all the ties of its members, and W all ties. Nodes move to whichever neighbouring
community raises Q the most, until none does. Each community then becomes a node, and so on.

NetworkX has the method too, but its sweeps have no limit, and rounding can make two moves that undo
each other both look like gains. Its 3.7 rules that out only for whole-number weights.
"""

import random
from itertools import pairwise

import numpy as np
from scipy import sparse

from cigam_bayes.aliases import IntArray

_MOST_SWEEPS, _MOST_LEVELS = 1000, 100  # guarantees only: tens of sweeps and a few levels are usual
_ROUNDING = 1e-10  # of a node's strength; a smaller gain is a tie


def louvain(
    ties: sparse.csr_array, seed: int, resolution: float = 1.0, least_gain: float = 1e-7
) -> IntArray:
    """Each node's community, numbered from 0, in a symmetric matrix with some positive ties.

    It stops after a level that raises the modularity by no more than `least_gain`.
    """
    rng, labels = random.Random(seed), np.arange(ties.shape[0])
    reached = modularity(ties, labels, resolution)
    for _ in range(_MOST_LEVELS):
        moved = _moved_nodes(ties, resolution, rng)
        labels, ties = moved[labels], between_communities(ties, moved)
        earlier, reached = reached, modularity(ties, np.arange(ties.shape[0]), resolution)
        if not reached - earlier > least_gain:
            break
    return labels


def modularity(ties: sparse.csr_array, labels: IntArray, resolution: float = 1.0) -> float:
    """Q, of the communities that these labels number."""
    shares = between_communities(ties, labels) / ties.sum()
    return float(shares.trace() - resolution * np.sum(shares.sum(axis=1) ** 2))


def between_communities(ties: sparse.csr_array, labels: IntArray) -> sparse.csr_array:
    """(community, community) sums of ties. A node labelled −1 is in none."""
    placed = np.flatnonzero(labels >= 0)
    entries = np.ones(len(placed)), (placed, labels[placed])
    member = sparse.csr_array(entries, (len(labels), labels.max() + 1))
    return sparse.csr_array(member.T @ ties @ member)


def _moved_nodes(ties: sparse.csr_array, resolution: float, rng: random.Random) -> IntArray:
    """One level: from a community for each node, sweep in a random order until no node moves."""
    others = (ties - sparse.diags_array(ties.diagonal())).sorted_indices()
    links = list(zip(others.indices.tolist(), others.data.tolist(), strict=True))
    neighbours = [links[start:stop] for start, stop in pairwise(others.indptr.tolist())]
    strengths, total = ties.sum(axis=1).tolist(), float(ties.sum())
    homes, volumes, order = list(range(len(strengths))), strengths.copy(), [*range(len(strengths))]
    rng.shuffle(order)
    for _ in range(_MOST_SWEEPS):
        before = homes.copy()
        for node in order:
            strength, home = strengths[node], homes[node]
            tied = {home: 0.0}
            for other, tie in neighbours[node]:
                tied[homes[other]] = tied.get(homes[other], 0.0) + tie
            volumes[home] -= strength
            to_beat, pull = -np.inf, resolution * strength / total
            for community, tie in tied.items():  # its own comes first, and so wins a tie
                if (gain := tie - pull * volumes[community]) > to_beat:
                    home, to_beat = community, gain + _ROUNDING * strength
            volumes[home] += strength
            homes[node] = home
        if homes == before:
            break
    return np.unique(homes, return_inverse=True)[1]
