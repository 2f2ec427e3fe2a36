"""Which character parts the cells of a text table."""

import re
from collections import Counter
from collections.abc import Iterable

from cigam_bayes.errors import option
from cigam_bayes.io.request import Request

_QUOTED = re.compile(r'(?:^|(?<=[,;\t| ]))"[^"]*+(?:""[^"]*+)*+"', re.MULTILINE)
_NUMBERS = re.compile(r"[-+\d.eE \t]+")
_LOOSE_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_SAMPLE = 200_000


def find_delimiter(text: str, request: Request) -> str:
    """A tab, semicolon, comma or bar; or a space, for any run of spaces and tabs."""
    lines = _sample(text)
    if not lines:
        return ","
    # A title may hold anything, so it gets no vote where enough lines follow.
    body = lines[min(len(lines) // 4, 5) :]
    counts = {mark: [line.count(mark) for line in body] for mark in "\t;,|"}
    present = [mark for mark in counts if 2 * sum(map(bool, counts[mark])) >= len(body)]
    if not present:
        # Most lines hold one label, or spaces part the cells.
        shares = {mark: sum(mark in line for line in body) for mark in ",;\t "}
        best = max(shares, key=shares.__getitem__)
        if best in "\t " and shares["\t"]:
            return " " if _tabs_mixed_with_spaces(body) else "\t"
        return best
    if "\t" in present:
        padded = _mostly(re.search(r"[,;]\t", line) for line in body if "\t" in line)
        if not padded or len(present) == 1:
            return " " if _tabs_mixed_with_spaces(body) else "\t"
        present.remove("\t")
    if present == [","] and _spaces_and_decimal_commas(body):
        return " "
    if "|" in present and len(present) > 1 and not _is_steady(counts["|"]):
        present.remove("|")
    return present[0] if len(present) == 1 else _among(present, lines, body, request)


def _sample(text: str) -> list[str]:
    """Lines from the top, with quoted cells reduced to one letter."""
    head = text.lstrip("\n ")[:_SAMPLE]
    if len(head) == _SAMPLE and "\n" in head:
        head = head[: head.rindex("\n")]
    lines = (line.strip(" \f") for line in _QUOTED.sub("q", head).split("\n"))
    return [line for line in lines if line.strip("\t ,;")][:2000]


def _mostly(signs: Iterable[object]) -> bool:
    """Whether nine lines in ten agree, so that an odd one does not decide."""
    votes = list(map(bool, signs))
    return 10 * sum(votes) >= 9 * len(votes)


def _is_steady(counts: list[int]) -> bool:
    usual = Counter(counts).most_common(1)[0][0]
    return usual > 0 and _mostly(count == usual for count in counts)


def _tabs_mixed_with_spaces(lines: list[str]) -> bool:
    lines = [line.strip() for line in lines]
    if all(map(_NUMBERS.fullmatch, lines)):
        return any(re.search(r"\d +[-\d]", line) for line in lines)
    tabbed = [line for line in lines if "\t" in line]
    widths = {len(line.split()) for line in tabbed}
    spaced = [line for line in lines if "\t" not in line and len(line.split()) > 1]
    inner_spaces = any(re.search(r"\S +\S", line) for line in tabbed)
    if not tabbed or inner_spaces or not spaced:
        return not tabbed
    return len(widths) > 1 or any(len(line.split()) in widths for line in spaced)


def _spaces_and_decimal_commas(lines: list[str]) -> bool:
    """Whether lines are like `a b 0,5`, not like `Room 1,2`."""
    widths = Counter(len(line.split()) for line in lines)
    if len(widths) > 1 or any(map(_LOOSE_COMMA.search, lines)):
        return False
    cells = [cell for line in lines for cell in line.split() if "," in cell]
    if not all(re.fullmatch(r"-?\d+,\d+", cell) for cell in cells) or min(widths) < 2:
        return False
    zero_led = any(cell.startswith("0,") for cell in cells)
    return min(widths) > 2 or zero_led or not all("," in line for line in lines)


def _among(marks: list[str], lines: list[str], body: list[str], request: Request) -> str:
    """Several marks are on most lines: one parts the cells, and the others are inside them."""
    # A header holds only the true one.
    for line in lines[: len(lines) - len(body) + 1]:
        alone = [mark for mark in marks if mark in line]
        if len(alone) == 1 and _mostly(row.count(alone[0]) == line.count(alone[0]) for row in body):
            return alone[0]
    if "," in marks and _mostly(not _LOOSE_COMMA.search(line) for line in body):
        return next(mark for mark in marks if mark != ",")
    # Prose puts a space after its marks, and programs do not.
    bare = [mark for mark in marks if _mostly(mark + " " not in line for line in body)]
    if len(bare) == 1:
        return bare[0]
    cells = [cell for line in body for cell in line.split(";")]
    if marks == [";", ","] and not bare and _mostly(cell.count(",") == 1 for cell in cells):
        return ";"  # Lee, Ann; Chan, Bo
    steady = [mark for mark in marks if _is_steady([line.count(mark) for line in body])]
    if len(steady) == 1:
        return steady[0]
    raise request.error(
        f"The cells of {body[0][:60]!r} could be parted by {marks[0]!r} or by {marks[1]!r}. "
        f"Choose with {option('delimiter', marks[0])} or {option('delimiter', marks[1])}."
    )
