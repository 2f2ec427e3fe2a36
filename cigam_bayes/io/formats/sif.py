"""Cytoscape's SIF: on each line a node, a kind of interaction, and one or more partners."""

from collections import Counter

from cigam_bayes.errors import name_some, option
from cigam_bayes.io.listing import Listing, typed
from cigam_bayes.io.request import Request
from cigam_bayes.network.numerals import looks_numeric

_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}  # those of Cytoscape's manual
_SYMMETRIC_KINDS = {"pp", "gl"}  # between two proteins, or two genes


def is_sif(text: str) -> bool:
    """Whether the second word of each line is a usual kind of interaction, and no other is."""
    rows = [row for row in _rows(text[:20_000])[:200] if len(row) > 2]
    ends = {word for row in rows for word in (row[0], *row[2:])}
    kinds = {row[1] for row in rows}
    if any(looks_numeric(word) for row in rows for word in row[3:]):  # a column of scores
        return False
    return len(rows) > 2 and kinds <= _KINDS and bool(kinds & {"pp", "pd"}) and not ends & _KINDS


def read(text: str, request: Request) -> Listing:
    pairs: list[tuple[str, str]] = []
    alone: dict[str, dict[str, str]] = {}
    kinds: Counter[str] = Counter()
    for line, row in enumerate(_rows(text), start=1):
        if not row or row[0] == "#" or row[0].startswith("# "):
            continue
        if len(row) == 2:
            raise request.error(
                "A line of SIF has a node alone, or a node, an interaction and its partners. "
                f"If this is a list of pairs, pass {option('format', 'edgelist')}.",
                line,
            )
        if len(row) == 1:
            if len(row[0].split()) > 2 and row[0].split()[1] in kinds:
                raise request.error(
                    "Other lines are parted by tabs, and this by spaces. Use tabs.", line
                )
            alone[row[0]] = {}
        elif not pairs and [row[0].lower(), row[2].lower()] in _HEADERS:
            request.note("Skipped a line of column names.")
            if len(row) > 3:
                raise request.error(
                    "This is a table with column names, which SIF lacks. Read it with "
                    f"{option('format', 'edgelist')} and {option('columns', [row[0], row[2]])}.",
                    line,
                )
        else:
            kinds[row[1]] += 1
            pairs += [(row[0], partner) for partner in row[2:]]
    request.note(f"Read as SIF, with the interactions {name_some(kinds) or 'none'} taken alike.")
    if request.directed and (symmetric := sorted(_SYMMETRIC_KINDS & kinds.keys())):
        request.doubt(
            f"Interactions of the kind {name_some(symmetric)} usually have no direction. They were "
            "taken to run from the first node of their line."
        )
    return typed(Listing.of_edges(pairs, alone))


_HEADERS = (
    ["source", "target"],
    ["participant_a", "participant_b"],
    ["node1", "node2"],
    ["from", "to"],
)


def _rows(text: str) -> list[list[str]]:
    """Names may hold spaces only if the file has tabs."""
    lines = text.split("\n")
    delimiter = "\t" if any("\t" in line.strip() for line in lines) else None
    cells = ((cell.strip().strip('"') for cell in line.split(delimiter)) for line in lines)
    return [list(filter(None, row)) for row in cells]
