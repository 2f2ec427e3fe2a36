"""The values of a UCINET DL file, in each of its layouts."""

import re
from collections.abc import Iterator

import numpy as np

from cigam_bayes.io.formats.ucinet_heading import Heading, words
from cigam_bayes.io.listing import weight_in
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits
from cigam_bayes.network.numerals import means_missing

Cell = tuple[int, int, int, float]  # matrix, row, column, value
Lines = list[tuple[int, list[str]]]

_MISSING = 1e37  # UCINET stores a missing value as 1e38


class Side:
    """The rows or the columns: their labels, and the position that a word stands for."""

    def __init__(self, heading: Heading, owner: str, request: Request) -> None:
        self.count = heading.n_rows if owner == "row" else heading.n_columns
        self.labels = list(heading.labels.get(owner, ()))
        self.is_embedded = owner in heading.embedded
        self._request = request
        self._exact = {label: i for i, label in enumerate(self.labels)}
        # UCINET ignores case, so a label that was listed may come back in another.
        self._listed = {label.upper(): i for i, label in enumerate(self.labels)}

    def position(self, word: str, line: int) -> int:
        found = self._exact.get(word, self._listed.get(word.upper()))
        if self.is_embedded:
            if found is None:
                found = self._exact[word] = self._listed[word.upper()] = len(self.labels)
                self.labels.append(word)
            return found
        if re.fullmatch("[0-9]{1,18}", word) and 1 <= int(word) <= self.count:
            return int(word) - 1
        if found is None:
            raise self._request.error(
                f"{word[:40]!r} is not a number from 1 to {self.count}. Correct it, or if it is a "
                "label, write 'labels embedded' before 'data:'.",
                line,
            )
        return found


def of_matrices(
    lines: Lines, heading: Heading, rows: Side, columns: Side, request: Request
) -> Iterator[Cell]:
    """Full and half matrices, whose rows may run over lines."""
    items = [(line, word) for line, row in lines for word in row if word not in ("!", "|")]
    n, gap = heading.n_rows, int(not heading.has_diagonal)
    is_full = heading.layout == "fullmatrix"
    n_values = n * (heading.n_columns - gap) if is_full else n * (n + 1) // 2 - gap * n
    n_labels = rows.is_embedded * n + columns.is_embedded * heading.n_columns
    needed = heading.n_matrices * (n_values + n_labels)
    if len(items) != needed or (heading.is_two_mode and (gap or not is_full)):
        raise request.error(
            f"The heading calls for {needed:,} values{' and labels' * bool(n_labels)}, and "
            f"{len(items):,} follow. Check its sizes and format, and quote labels that hold spaces."
        )
    stream = iter(items)

    def position(side: Side, default: int) -> int:
        return side.position(*next(stream)[::-1]) if side.is_embedded else default

    for matrix in range(heading.n_matrices):
        order = [position(columns, j) for j in range(heading.n_columns)]
        for i in range(n):
            row = position(rows, i)
            start = i if heading.layout == "upperhalf" else 0
            stop = i + 1 if heading.layout == "lowerhalf" else len(order)
            for j in range(start, stop):
                if not (gap and i == j) and (item := next(stream))[1] != "0":
                    yield matrix, row, order[j], _value(item[1], item[0], request)


def of_lists(
    lines: Lines, heading: Heading, rows: Side, columns: Side, request: Request
) -> Iterator[Cell]:
    """Edge lists, edge arrays and node lists. A line with only ! ends a matrix."""
    matrix = n_seen = 0
    for line, row in lines:
        if row in (["!"], ["|"]):
            matrix, n_seen = matrix + 1, 0
        elif heading.layout == "nodelist1b":  # no id, but the count of those that follow
            if row[0] != str(len(row) - 1):
                raise request.error("This line must start with the count of what follows.", line)
            matrix, n_seen = (matrix + 1, 0) if n_seen == rows.count else (matrix, n_seen)
            yield from ((matrix, n_seen, columns.position(word, line), 1.0) for word in row[1:])
            n_seen += 1
        elif heading.layout.startswith("node"):
            ego = rows.position(row[0], line)
            alters = (word for word in row[1:] if word != "0" or columns.is_embedded)
            yield from ((matrix, ego, columns.position(word, line), 1.0) for word in alters)
        else:
            ego, values = rows.position(row[0], line), row[2:] or ["1"]
            if len(values) > (heading.n_matrices if "array" in heading.layout else 1):
                raise request.error("Too many values. Quote labels that hold spaces.", line)
            for k, word in enumerate(values if len(row) > 1 else ()):
                yield matrix + k, ego, columns.position(row[1], line), _value(word, line, request)


def of_blocks(
    lines: Lines, heading: Heading, rows: Side, columns: Side, request: Request
) -> Iterator[Cell]:
    """Statements such as "rows 1 to 3, cols all, value 1", each of which overwrites a block."""
    shape = heading.n_rows, heading.n_columns
    text = " ".join(word for _, row in lines for word in row).lower()
    work = shape[0] * shape[1] * max(text.count("val"), 1)
    limits.check_limit(work, limits.MAX_EDGES, "cells in its blocks")
    line = lines[0][0] if lines else 1
    for matrix, part in enumerate(text.split("!")):
        values, block = np.zeros(shape), None
        chosen = {"row": list(range(shape[0])), "col": list(range(shape[1]))}
        before, *statements = re.split(r"\b(row|col|val|dia)[a-z]*", part)
        if before.strip():
            raise request.error("Expected 'rows', 'cols', 'diagonal' or 'value'.", line)
        for keyword, rest in zip(statements[::2], map(str.strip, statements[1::2]), strict=True):
            if keyword == "val":
                values[np.ix_(*chosen.values()) if block is None else block] = _value(
                    rest, line, request
                )
            elif keyword == "dia":
                if rest not in ("", "0"):
                    raise request.error("Only 'diagonal 0' is read. Export a full matrix.", line)
                block = np.diag_indices(min(shape))
            else:
                chosen[keyword], block = (
                    _range(rest, rows if keyword == "row" else columns, line),
                    None,
                )
        yield from ((matrix, i, j, values[i, j]) for i, j in np.argwhere(values).tolist())


def _range(text: str, side: Side, line: int) -> list[int]:
    if text == "all":
        return list(range(side.count))
    found: set[int] = set()
    for first, last in re.findall(r"(\S+)(?: to (\S+))?", text):
        found.update(range(side.position(first, line), side.position(last or first, line) + 1))
    return sorted(found)


def _value(word: str, line: int, request: Request) -> float:
    value = weight_in(word)
    if value != value and not means_missing(word):
        raise request.error(
            f"{word[:40]!r} is not a number. Correct it, or quote labels that hold spaces.", line
        )
    return np.nan if _MISSING <= value < np.inf else value


def data_lines(text: str, heading: Heading) -> Lines:
    first = text.count("\n", 0, heading.data_start) + 1
    rows = enumerate(map(words, text[heading.data_start :].split("\n")), start=first)
    return [(line, row) for line, row in rows if row]
