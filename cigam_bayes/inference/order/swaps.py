"""Moves of the ordering: two nodes trade places, and the sorted values stay.

The trials and the rank term cancel, so a swap reads only the two nodes' edges. Pairs are chosen
without regard to the state, and a swap undoes itself, so the Metropolis rule needs no correction.
"""

import math

import numpy as np

from cigam_bayes.arrays import FloatArray
from cigam_bayes.inference.order.compilation import kernel
from cigam_bayes.inference.order.counts import layer_at, span
from cigam_bayes.inference.order.state import Edges, Order

_TARGET_ACCEPTANCE = 0.3
# One proposal in ten reaches this many times further than usual.
_FAR_SHARE, _FAR = 0.1, 8.0


@kernel
def swap_nodes(
    edges: Edges,
    order: Order,
    log_odds: FloatArray,
    reach: FloatArray,
    gain: float,
    n_neighbours: int,
    rng: np.random.Generator,
) -> None:
    """Propose a swap for every position, with a partner within its `reach`, which `gain` tunes.

    Then propose swaps between members of one edge. Of two nodes that share nearly all their edges
    only one need be high, and a swap by position would seldom find the other.
    """
    members, offsets, incident, starts, group = edges
    node, position, ends, cells = order
    n, n_groups = len(node), len(log_odds) // (len(ends) - 1)
    moved = np.empty((2 * len(cells), 3), np.uint32)  # edge, new row, new column

    for turn in range(n + n_neighbours):
        far = False
        if turn < n:
            far = rng.random() < _FAR_SHARE
            width = int(reach[turn] * (_FAR if far else 1.0))
            low, high = max(turn - width, 0), min(turn + width, n - 1)
            i, j = turn, low + int(rng.random() * (high - low))
            j += j >= i
        else:
            one = int(rng.random() * n)
            degree = starts[one + 1] - starts[one]
            if degree == 0:
                continue
            shared = incident[starts[one] + int(rng.random() * degree)]
            size = offsets[shared + 1] - offsets[shared]
            index = offsets[shared] + int(rng.random() * (size - 1))
            index += members[index] >= one
            i, j = np.int64(position[one]), np.int64(position[members[index]])
        i, j = min(i, j), max(i, j)
        falling, rising = node[i], node[j]
        position[falling], position[rising] = j, i
        crosses = layer_at(ends, i) != layer_at(ends, j)

        # Within a layer, the rising node can only take the lead of an edge, and the falling node
        # only lose it. An edge that holds both keeps its cell.
        change, n_moved = 0.0, 0
        for mover in (rising, falling):
            for index in range(starts[mover], starts[mover + 1]):
                edge = incident[np.uint64(index)]
                row, top = cells[edge, 0], cells[edge, 1]
                new_row, new_top = row, np.uint32(i)
                if crosses or (mover == falling and top == i):
                    first, last = span(members, offsets[edge], offsets[edge + 1], position)
                    new_top = np.uint32(first)
                    if crosses:
                        new_row = np.uint32(layer_at(ends, last) * n_groups + group[edge])
                elif top <= i:
                    continue
                change += log_odds[new_row, new_top] - log_odds[row, top]
                moved[n_moved, 0], moved[n_moved, 1], moved[n_moved, 2] = edge, new_row, new_top
                n_moved += 1

        accepted = change >= 0 or rng.random() < math.exp(change)
        if accepted:
            node[i], node[j] = rising, falling
            for index in range(n_moved):
                cells[moved[index, 0], 0] = moved[index, 1]
                cells[moved[index, 0], 1] = moved[index, 2]
        else:
            position[falling], position[rising] = i, j
        if gain > 0 and turn < n and not far:
            tuned = reach[turn] * math.exp(gain * (accepted - _TARGET_ACCEPTANCE))
            reach[turn] = min(max(tuned, 1.0), n)
