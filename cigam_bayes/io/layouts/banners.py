"""The first line of the tables that this package writes, which leaves nothing to detect."""

from itertools import product

from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table

_BANNERS = {
    "hyperedges": (
        "# One edge a line with {} between nodes. A node alone on its line is in no edge.\n"
    ),
    "edgelist": "# One pair a line with {} between nodes. Each cell is one label.\n",
    "memberships": "# One edge and member a line with {} between them. Each cell is one label.\n",
}
_WEIGHT_FIRST = "# A weight, then one edge, a line with {} between. No weight: a node in no edge.\n"
_DELIMITERS = {",": "commas", "\t": "tabs"}


def banner(format: str, delimiter: str, weighted: bool = False) -> str:
    """The formats with a header name their column of weights there, and need no other banner."""
    text = _WEIGHT_FIRST if weighted and format == "hyperedges" else _BANNERS[format]
    return text.format(_DELIMITERS[delimiter])


def obey_banner(text: str, request: Request) -> None:
    """Set the options that a text's first line implies."""
    for format, delimiter, weighted in product(_BANNERS, _DELIMITERS, (False, True)):
        # A spreadsheet may have padded the line with delimiters.
        is_ours = text.startswith(banner(format, delimiter, weighted).rstrip())
        if is_ours and request.format in (None, format):
            request.format, request.header = format, format != "hyperedges"
            request.comments, request.verbatim = "# ", True
            request.delimiter = request.delimiter or delimiter


def starts_with_weights(table: Table) -> bool:
    """Whether the banner says that each line's first cell is a weight."""
    opening = table.comments[0] if table.comments else ""
    return opening.startswith(_WEIGHT_FIRST.partition("{")[0])
