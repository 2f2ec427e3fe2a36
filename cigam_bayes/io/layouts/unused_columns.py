"""What each column holds that is neither nodes nor the weights, judged by its cells."""

from dataclasses import dataclass, field

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import name_some, option
from cigam_bayes.io.layouts.other_columns import is_time
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.numerals import any_number, is_measure

_SAMPLE = 300  # different values by which a column is judged
_NAMED = 12  # columns of one sort that a note names


@dataclass
class Unused:
    """Each column is of one sort. One that describes a node is keyed to that node's column."""

    constant: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    of_nodes: dict[int, int] = field(default_factory=dict)
    amounts: list[int] = field(default_factory=list)
    rest: list[int] = field(default_factory=list)  # kinds, codes, flags and free text

    @classmethod
    def of(cls, table: Table, columns: list[int], used: list[int]) -> Unused:
        sorted_out = cls()
        for position in columns:
            if table.n_rows == 1 or table.is_constant(position):
                sorted_out.constant.append(position)
            elif _tells_time(table, position):
                sorted_out.times.append(position)
            elif (end := _described_end(table, position, used)) is not None:
                sorted_out.of_nodes[position] = end
            elif _holds_amounts(table, position):
                sorted_out.amounts.append(position)
            else:
                sorted_out.rest.append(position)
        return sorted_out

    def names_for(self, table: Table, end: int) -> list[int]:
        """The columns of words that say the same as a column of nodes, as names do beside codes."""
        n_nodes = table.in_column(end).sum()
        return [
            position
            for position, described in self.of_nodes.items()
            if described == end
            and table.share_numeric(position) < 0.5
            and table.in_column(position).sum() >= 0.9 * n_nodes
        ]

    def report(self, table: Table, used: list[int], request: Request) -> None:
        if self.times:
            request.ignored.add("time")
        sorts = {
            "amounts": self.amounts,
            "times": self.times,
            "about the nodes": list(self.of_nodes),
            "the same in every row": self.constant,
        }
        parts = [name_some(map(table.name, self.rest), _NAMED)] if self.rest else []
        parts += [
            f"{name_some(map(table.name, columns), _NAMED)} ({sort})"
            for sort, columns in sorts.items()
            if columns
        ]
        if parts:
            last = max([*self.rest, *(i for columns in sorts.values() for i in columns)])
            remark = request.doubt if table.names and last >= len(table.names) else request.note
            remark(f"Columns not used: {'; '.join(parts)}.")
        names = [self.names_for(table, end) for end in used]
        if len(used) == 2 and all(names) and min(map(table.share_numeric, used)) == 1:
            chosen = [table.name(columns[0]) for columns in names]
            request.note(f"The nodes are numbered. To name them, pass {option('columns', chosen)}.")


def some_numbers(table: Table, position: int) -> FloatArray:
    """The different numbers in a column, or the first few hundred."""
    numbers = map(any_number, table.distinct(position, _SAMPLE))
    return np.array([number for number in numbers if number is not None])


def determines(table: Table, key: int, position: int) -> bool:
    """Whether rows that agree in the column `key` agree in this one."""
    keys, column = table.column(key), table.column(position)
    last = np.zeros(len(table.values), dtype=column.dtype)
    last[keys] = column
    return bool((last[keys] == column).all())


def _tells_time(table: Table, position: int) -> bool:
    """By its name, by its dates, or by holding nothing but years."""
    name = table.name(position)
    if is_time(table, position):
        return True
    if vocabulary.is_amount(name):
        return False
    if vocabulary.speaks_of_dates(name):
        return True
    years = some_numbers(table, position)
    return bool(np.isin(years, range(1800, 2101)).all()) and table.share_numeric(position) == 1


def _described_end(table: Table, position: int, used: list[int]) -> int | None:
    """In a few rows any column may follow a node by chance, so there the names must agree too."""
    if len(used) != 2:
        return None
    words = set(vocabulary.words(table.name(position))) if table.names else set()
    for end, other in (used, used[::-1]):
        own = set(vocabulary.words(table.name(end))) - set(vocabulary.words(table.name(other)))
        n_nodes = table.in_column(end).sum()
        is_telling = table.n_rows >= max(2 * n_nodes, n_nodes + 20)
        if (words & own or (is_telling and not words)) and determines(table, end, position):
            return end
        if is_telling and all(
            determines(table, *pair) for pair in ((end, position), (position, end))
        ):
            return end
    return None


def _holds_amounts(table: Table, position: int) -> bool:
    """Numbers that measure. Those that name are called so, count the rows, or have one length."""
    values, name = table.distinct(position, _SAMPLE), table.name(position)
    if not is_measure(values) or not len(numbers := some_numbers(table, position)):
        return False
    if vocabulary.is_amount(name) or vocabulary.weight_columns([name]):
        return True
    if vocabulary.is_code(name) or set(numbers) <= {0, 1} or table.counts_rows(position):
        return False
    texts = list(map(str, values))
    if not all(map(str.isdecimal, texts)):
        return True
    is_padded = any(text[0] == "0" for text in texts if len(text) > 1)
    is_fixed = len(set(map(len, texts))) == 1 and len(texts[0]) > 3
    return not is_padded and not (is_fixed and 2 * len(texts) <= table.n_rows)
