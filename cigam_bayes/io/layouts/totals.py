"""Nodes that are sums of the others, such as "World", and lines of a matrix that are no nodes."""

from collections.abc import Hashable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.errors import name_some
from cigam_bayes.io.conditions import exclude_option, matching
from cigam_bayes.io.layouts.unused_columns import Unused
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.numeric_columns import numbers_of
from cigam_bayes.io.tables.table import Table

_LEAST_SHARE = 0.2  # of all weight: a half for a total, and less where subtotals are listed too
_ROUNDING = 0.01
# Evidence is counted in the decimal digits that agree, so chance gives d of them once in 10^d.
_SUSPECT, PLAIN = 2.0, 4.0


class Total(NamedTuple):
    """The heaviest partner, and how far its weights are the sums of the other partners'."""

    node: int
    digits: float = 0.0
    exceeds: bool = False  # never below those sums, or a fixed part of them as beside subtotals


def heaviest(owners: IntArray, partners: IntArray, weights: FloatArray) -> Total | None:
    """Only the heaviest partner can be a total. Its weight is compared within each owner's rows."""
    is_sound = np.isfinite(weights) & (weights > 0)
    if not is_sound.all():
        owners, partners, weights = owners[is_sound], partners[is_sound], weights[is_sound]
    strengths = np.bincount(partners, weights)
    if np.count_nonzero(strengths) < 3 or strengths.max() < _LEAST_SHARE * strengths.sum():
        return None
    node = int(strengths.argmax())
    is_own = partners == node
    own, rest = (np.bincount(owners, weights * mask) for mask in (is_own, ~is_own))
    pairs = np.unique(owners[~is_own].astype(np.int64) * len(strengths) + partners[~is_own])
    n_others = np.bincount(pairs // len(strengths), minlength=len(own))
    has_both = (own > 0) & (rest > 0)
    if 2 * has_both.sum() < np.count_nonzero(rest):
        return Total(node)
    own, rest, n_others = own[has_both], rest[has_both], n_others[has_both]
    step = _resolution(weights)

    def digits(times: int) -> float:
        gaps = np.abs(times * own - rest)
        agrees = gaps <= _ROUNDING * rest
        if agrees.mean() < 0.75:
            return 0.0
        counted = agrees & (n_others > 1)
        return float(np.log10(rest / np.maximum(gaps, step))[counted].clip(0, 6).sum())

    is_above = (own >= rest).all() and np.count_nonzero(n_others > 2) >= 5
    return Total(node, digits(1), bool(is_above or max(digits(2), digits(3)) >= 2 * PLAIN))


def rows_of_nodes(
    table: Table, used: list[int], weights: FloatArray | None, unused: Unused, request: Request
) -> BoolArray:
    """Which pairs hold neither a total nor a node that `exclude=` names, by code or by name."""
    ends = [table.column(position) for position in used]
    names = [unused.names_for(table, position) for position in used]
    keep = np.ones(table.n_rows, dtype=bool)
    for position in [*used, *names[0], *names[1]] if request.exclude else ():
        codes = np.flatnonzero(table.in_column(position))
        is_out = np.zeros(len(table.values), dtype=bool)
        is_out[codes] = _is_excluded(table.decoded(codes), request)
        keep &= ~is_out[table.column(position)]
    is_weighed = weights is not None
    if weights is None and unused.amounts:  # amounts that are not fitted still show a total
        weights = numbers_of(table, table.column(unused.amounts[0]), "", request, exact=False)[0]
    if weights is None:
        return keep
    # A total is that of all the rows, or of those left once subtotals are excluded.
    for counted in [weights] if keep.all() else [weights, weights * keep]:
        for side in (1, 0):
            total = heaviest(ends[1 - side], ends[side], counted)
            if (
                total is None
                or not (rows := np.flatnonzero(keep & (ends[side] == total.node))).size
            ):
                continue
            labels = [table.values[table.column(i)[rows[0]]] for i in [used[side], *names[side]]]
            if _is_left_out(total, labels, "node", request, may_drop=is_weighed):
                for end in [ends[side]] if request.two_mode else ends:
                    keep &= end != total.node
    return keep


def lines_of_nodes(
    matrix: FloatArray, rows: Sequence[Hashable], columns: Sequence[Hashable], request: Request
) -> tuple[BoolArray, BoolArray]:
    """Which rows and columns of a matrix are neither margins nor named by `exclude=`."""
    labels = rows, columns
    stays = [~_is_excluded(side, request) for side in labels]
    for axis, word in enumerate(("row", "column")):
        lines = np.nan_to_num(matrix.T if axis else matrix)[:, stays[1 - axis]]
        for counted in [lines] if stays[axis].all() else [lines, lines * stays[axis][:, None]]:
            sums = counted.sum(axis=1)
            if not sums.size or sums.max() < _LEAST_SHARE * sums.sum():
                continue
            partners, owners = np.nonzero(counted)
            total = heaviest(owners, partners, counted[partners, owners])
            if total is None or not stays[axis][total.node]:
                continue
            if total.node in (0, len(lines) - 1):  # where margins stand, less evidence will do
                total = total._replace(digits=2 * total.digits)
            if _is_left_out(total, [labels[axis][total.node]], word, request):
                stays[axis][total.node] = False
    if set(rows) == set(columns) and not request.two_mode:  # each node has a row and a column
        gone = {
            one for side, own in zip(labels, stays, strict=True) for one in compress(side, ~own)
        }
        stays = [np.array([label not in gone for label in side]) for side in labels]
    return stays[0], stays[1]


def question_borders(
    matrix: FloatArray, rows: Sequence[Hashable], columns: Sequence[Hashable], request: Request
) -> None:
    """Point out a first or last line that is unlike the rest, such as one of abundances."""
    entries = np.nan_to_num(matrix)
    for lines, labels, word in ((entries, rows, "row"), (entries.T, columns, "column")):
        for place in (0, len(lines) - 1) if min(lines.shape) > 2 and request.exclude != [] else ():
            line, rest = lines[place], np.delete(lines, place, axis=0)
            if sign := _unlike(line, rest, labels[place]):
                request.doubt(
                    f"The {word} {labels[place]!r} is unlike the others: {sign}. If it describes "
                    f"the nodes and is not one, pass {excluding(labels[place], request)}."
                )


def _unlike(line: FloatArray, rest: FloatArray, label: Hashable) -> str:
    if (line == 0).mean() > 0.1 or set(line) <= {0, 1}:
        return ""
    if (line % 1).any() and not (rest % 1).any():
        return "it alone holds fractions"
    if np.isin(rest, (0, 1)).all():
        return "it alone holds more than zeros and ones"
    filled = (rest != 0).mean(axis=1)
    if line.all() and filled.max() < 1 and (line >= rest.max(axis=0)).all():
        return "it alone has no zero, and it is the largest throughout"
    if line.all() and filled.max() < 0.6 and len(line) >= 8:
        return "it has no zero, and they have many"
    return "it is named as an amount" if vocabulary.is_amount(label) else ""


def _is_excluded(labels: Sequence[Any], request: Request) -> BoolArray:
    is_out = np.zeros(len(labels), dtype=bool)
    for label in request.exclude or ():
        if (found := matching(labels, label)).any():
            request.excluded.append(label)
            is_out |= found
    return is_out


def _is_left_out(
    total: Total, labels: list[Any], word: str, request: Request, may_drop: bool = True
) -> bool:
    """Say what was found. `labels` has the total's label, and then any other names for it."""
    if request.exclude == []:
        return False
    named = f"The {word} {labels[0]!r}" + (f" ({name_some(labels[1:])})" if labels[1:] else "")
    is_called_so = any(map(vocabulary.is_total, labels))
    if may_drop and total.digits >= (1 if is_called_so else PLAIN):
        request.doubt(
            f"{named} equals the sum of the others, and was left out as their total. To keep it, "
            f"pass {exclude_option([])}."
        )
        return True
    if total.digits >= _SUSPECT or total.exceeds or is_called_so:
        request.doubt(
            f"{named} looks like a total of the others. If it is, pass "
            f"{excluding(labels[0], request)}, and add any subtotals, such as regions."
        )
    return False


def excluding(label: Hashable, request: Request) -> str:
    return exclude_option([*(request.exclude or ()), label])


def _resolution(weights: FloatArray) -> float:
    """The step of which all the weights are multiples: 1 for counts, 10 for 30, 10 and 20."""
    scale = 10.0 ** min(6, np.floor(15 - np.log10(weights.max())))
    return max(int(np.gcd.reduce(np.round(weights[:10_000] * scale).astype(np.int64))), 1) / scale
