"""Numbering the cells of a large text without a string, or a dictionary look-up, for each.

Look-ups slow down severalfold once the names outgrow the processor's cache, because each waits for
the last. NumPy fetches many slots at once. So names already met are recalled from an array of
slots, by their exact bytes, and only the others go to the dictionary.
"""

import numpy as np

from cigam_bayes.aliases import IntArray
from cigam_bayes.io.tables.table import Collector

_MOST_WORDS = 8  # of eight bytes each; a longer cell always goes to the dictionary
_MASKS = np.array([(1 << 8 * n_bytes) - 1 for n_bytes in range(9)], dtype=np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Recall:
    """Gives the same codes as `Collector.code` does. A text must hold no zero byte."""

    def __init__(self, collector: Collector, n_cells: int, quote: str) -> None:
        self.collector, self.quote = collector, quote
        self.bits = min(max(n_cells, 2).bit_length(), 23)
        self.slots = np.zeros(1 << self.bits, dtype=np.int32)  # a code; 0 is the empty cell
        self.spelled = np.zeros((1, 1), dtype=np.uint64)  # by code, the bytes

    def cells(self, piece: str, delimiter: str) -> tuple[IntArray, IntArray] | None:
        """The code of every cell, and the number on each line; None if the quoting is not plain."""
        data = piece.encode(errors="surrogatepass") + b"\n" + bytes(8 * _MOST_WORDS)
        if (found := _bounds(np.frombuffer(data, np.uint8), delimiter, self.quote)) is None:
            return None
        starts, ends, sizes = found
        words = self._words(data, starts, ends - starts)
        places = self._places(words)
        codes = self.slots.take(places)
        is_short = ends - starts <= 8 * _MOST_WORDS
        is_met = is_short.copy()
        for own, met in zip(words, self.spelled.take(codes, axis=0).T, strict=True):
            is_met &= own == met
        new = np.flatnonzero(~is_met)
        bounds = zip(starts[new].tolist(), ends[new].tolist(), strict=True)
        codes[new] = self.collector.code(
            [data[a:b].decode(errors="surrogatepass") for a, b in bounds]
        )
        new = new[is_short[new]]
        self._make_room(len(self.collector.numbers), len(words))
        self.slots[places[new]], self.spelled[codes[new]] = codes[new], words[:, new].T
        return codes, sizes

    def _words(self, data: bytes, starts: IntArray, lengths: IntArray) -> np.ndarray:
        """(word, cell): the bytes of each cell, padded with zeros."""
        self._make_room(0, min(-(-int(lengths.max()) // 8), _MOST_WORDS))
        at_every_byte = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
        return np.array(
            [
                at_every_byte[starts + skip] & _MASKS.take(lengths - skip, mode="clip")
                for skip in range(0, 8 * self.spelled.shape[1], 8)
            ]
        )

    def _places(self, words: np.ndarray) -> IntArray:
        """A hash that further words of padding leave as it is."""
        mixed = np.zeros(words.shape[1], dtype=np.uint64)
        for word in words[::-1]:
            mixed = (mixed ^ word) * _MIXER
            mixed ^= mixed >> np.uint64(29)
        return ((mixed * _MIXER) >> np.uint64(64 - self.bits)).astype(np.int64)

    def _make_room(self, n_codes: int, n_words: int) -> None:
        rows, columns = self.spelled.shape
        if n_codes > rows or n_words > columns:
            more = 2 * n_codes - rows if n_codes > rows else 0
            self.spelled = np.pad(self.spelled, ((0, more), (0, max(n_words - columns, 0))))


def _bounds(
    characters: np.ndarray, delimiter: str, quote: str
) -> tuple[IntArray, IntArray, IntArray] | None:
    """Where cells start and end, and how many each line has, if quotes only wrap whole cells."""
    ends = np.flatnonzero((characters == ord(delimiter)) | (characters == ord("\n")))
    quotes = np.flatnonzero(characters == ord(quote))
    if len(quotes):
        is_inside = np.searchsorted(quotes, ends) % 2 == 1
        if is_inside.any() and (delimiter == "\t" or ord("\n") in characters[ends[is_inside]]):
            return None
        ends = ends[~is_inside]
    starts = np.concatenate([[0], ends[:-1] + 1])
    sizes = np.diff(np.flatnonzero(characters[ends] == ord("\n")), prepend=-1)
    is_quoted = characters[starts] == ord(quote)
    wrapping = np.column_stack([starts[is_quoted], ends[is_quoted] - 1]).ravel()
    if not np.array_equal(wrapping, quotes):
        return None
    return starts + is_quoted, ends - is_quoted, sizes
