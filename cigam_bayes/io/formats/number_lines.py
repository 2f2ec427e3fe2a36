"""Lines of whole numbers, as the formats of graph partitioners have them."""

import re
from dataclasses import dataclass

import numpy as np

from cigam_bayes.aliases import IntArray
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits
from cigam_bayes.network.cleaning import offsets_of

_FIRST = re.compile(r"(?:\s*+%.*+)*+\s*+([0-9]{1,18}(?:[ \t]++[0-9]{1,18}){1,3})[ \t]*+(?:\n|\Z)")


@dataclass(frozen=True, eq=False)
class NumberLines:
    """Rows of `sizes` numbers each, end to end in `numbers`, and the line on which each stands."""

    numbers: np.ndarray
    sizes: IntArray
    lines: IntArray

    @property
    def rows(self) -> IntArray:
        """The row of each number."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @property
    def positions(self) -> IntArray:
        """The position of each number in its row."""
        return np.arange(len(self.numbers)) - np.repeat(offsets_of(self.sizes)[:-1], self.sizes)

    def nodes(self, marked: np.ndarray, n_nodes: int, request: Request) -> IntArray:
        """The marked numbers, which count nodes from 1, as indices."""
        faulty = marked & ((self.numbers < 1) | (self.numbers > n_nodes) | (self.numbers % 1 != 0))
        if faulty.any():
            raise request.error(
                f"{self.numbers[faulty][0]:.15g} is not a node number from 1 to {n_nodes}. "
                "Correct it.",
                self.lines[self.rows[faulty][0]],
            )
        return self.numbers[marked].astype(np.int64) - 1


def heading(text: str) -> tuple[list[int], int]:
    """The two to four numbers of the first line, if it has such, and where the next starts."""
    match = _FIRST.match(text)
    return (list(map(int, match[1].split())), match.end()) if match else ([], 0)


def below(text: str, start: int, request: Request) -> NumberLines:
    """Every line from `start` on but comments and the empty ones at the end."""
    limits.check_limit(text.count("\n"), limits.MAX_EDGES + limits.MAX_NODES, "lines")
    first = text.count("\n", 0, start) + 1
    rows = text[start:].rstrip().split("\n")
    lines = [i for i, row in enumerate(rows) if not row.lstrip().startswith("%")]
    sizes = np.array([len(rows[i].split()) for i in lines], dtype=np.int64)
    limits.check_limit(int(sizes.sum()), limits.MAX_MEMBERS, "numbers")
    body = " ".join(rows[i] for i in lines).strip()
    if body.encode().translate(None, b"0123456789 \t"):
        for i in lines:
            if odd := [word for word in rows[i].split() if not _NUMBER.fullmatch(word)]:
                raise request.error(f"{odd[0][:40]!r} is not a number. Correct it.", first + i)
        body = " ".join(body.split())
    numbers = np.fromstring(body, sep=" ") if body else np.zeros(0)
    return NumberLines(
        np.clip(numbers, -1e300, 1e300), sizes, np.array(lines, dtype=np.int64) + first
    )


_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?")
