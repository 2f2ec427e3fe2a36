"""Which two columns behave as the ends of edges: they hold the same labels, in different rows."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cigam_bayes.errors import option
from cigam_bayes.io.layouts.column_traits import are_unlike
from cigam_bayes.io.layouts.other_columns import is_time
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.numerals import any_number

_JUDGED = 12  # columns that are looked at
_ALIKE = 0.3  # the overlap from which two columns draw on the same nodes


@dataclass(frozen=True)
class Pair:
    """How two columns meet."""

    columns: list[int]
    overlap: float  # labels in both, as a share of those in either
    n_loops: int  # rows in which they are equal
    n_by_chance: float  # how many such rows independent columns would have

    @classmethod
    def of(cls, table: Table, columns: list[int]) -> Pair:
        first, second = map(table.column, columns)
        a, b = (np.bincount(cells, minlength=len(table.values))[1:] for cells in (first, second))
        overlap = int(np.count_nonzero(a * b)) / max(int(np.count_nonzero(a + b)), 1)
        n_loops = int(np.count_nonzero((first == second) & (first > 0)))
        return cls(columns, overlap, n_loops, float(a @ b) / max(table.n_rows, 1))

    @property
    def avoids_loops(self) -> bool:
        """A weight or layer in the range of the nodes meets them as often as chance has it."""
        return 2 * self.n_loops <= self.n_by_chance

    @property
    def meets_by_chance(self) -> bool:
        return self.n_loops >= 2 and not self.avoids_loops


def likelier_pair(table: Table, chosen: list[int]) -> list[int] | None:
    """Two columns that are plainly better ends than those chosen, as after a layer or a time."""
    if table.width < 3 or table.n_rows < 4:
        return None
    own = Pair.of(table, chosen)
    if own.overlap >= 0.5 and not own.meets_by_chance:
        return None
    others = [i for i in range(min(table.width, _JUDGED)) if i not in chosen]
    rivals = [
        rival
        for other in others
        for end, odd in (chosen[::-1], chosen)
        if _beats(table, rival := Pair.of(table, sorted([end, other])), own, odd)
    ]
    return max(rivals, key=lambda rival: rival.overlap).columns if rivals else None


def _beats(table: Table, rival: Pair, own: Pair, odd: int) -> bool:
    """Whether `rival` does better without the column `odd` than `own` does with it."""
    if not (rival.avoids_loops and _is_filled(table, rival.columns)):
        return False
    if table.is_constant(odd) and table.has_own_names and not own.overlap:
        return rival.overlap >= _ALIKE
    is_of_another_kind = are_unlike(table, [odd], rival.columns)
    if not is_of_another_kind and table.share_numeric(odd) < 1 and not own.meets_by_chance:
        return False
    fewest = 0.01 if is_of_another_kind else 0.1 if is_rising(table, odd) else _ALIKE
    if rival.overlap < fewest:
        return False
    if own.meets_by_chance and not rival.n_loops:
        return rival.overlap >= 0.8 * own.overlap
    is_telling = own.overlap < 0.1 or own.meets_by_chance or rival.n_by_chance >= 3
    return is_telling and rival.overlap > 2 * own.overlap


def is_rising(table: Table, position: int) -> bool:
    """Whether a column of numbers never falls, as layers and times are usually listed."""
    column = table.column(position)
    runs = table.decoded(column[np.flatnonzero(np.diff(column, prepend=-1))[:1000]])
    numbers = [any_number(value) for value in runs]
    known = [number for number in numbers if number is not None]
    return len(known) == len(numbers) > 1 and known == sorted(known)


def best_pair(table: Table) -> list[int] | None:
    """The columns to suggest as ends, if any behave so. Names go before their numbers."""
    judged = [i for i in range(min(table.width, _JUDGED)) if not is_time(table, i)]
    pairs = [Pair.of(table, list(columns)) for columns in combinations(judged, 2)]
    pairs = [pair for pair in pairs if pair.avoids_loops and pair.overlap >= _ALIKE]
    pairs = [pair for pair in pairs if _is_filled(table, pair.columns)]
    best = max((pair.overlap for pair in pairs), default=0)
    close = [pair.columns for pair in pairs if pair.overlap >= 0.8 * best]
    return min(close, key=lambda pair: table.share_numeric(pair[0]) > 0.5, default=None)


def as_pairs(table: Table, columns: list[int]) -> str:
    """The options that read these two columns as an edge list."""
    names = [table.name(position) for position in columns]
    is_unique = all((table.names or ()).count(name) <= 1 for name in names)
    return (
        f"{option('format', 'edgelist')} and {option('columns', names if is_unique else columns)}"
    )


def other_ends(table: Table, chosen: list[int], likelier: list[int]) -> str:
    """The question to put where `likelier_pair` has found some."""
    (odd,) = set(chosen) - set(likelier)
    return (
        f"Columns {table.describe(likelier)} behave as the two ends of edges, and column "
        f"{table.describe([odd])} as something else, such as a layer or a time. If so, pass "
        f"{as_pairs(table, likelier)}. If the ends are in columns {table.describe(chosen)} after "
        f"all, pass {as_pairs(table, chosen)}. If every cell is a node, pass "
        f"{option('format', 'hyperedges')}."
    )


def _is_filled(table: Table, columns: list[int]) -> bool:
    """Whether both have a label in nearly every row, and more labels than a flag has."""
    n_labels = (table.in_column(columns[0]) | table.in_column(columns[1])).sum()
    n_filled = min(np.count_nonzero(table.column(position)) for position in columns)
    return bool(n_labels >= 4 and 10 * n_filled >= 9 * table.n_rows)
