"""The first line of the tables that this package writes, which leaves nothing to detect."""

from cigam_bayes.io.request import Request

_BANNERS = {
    "hyperedges": (
        "# One edge a line with {} between nodes. A node alone on its line is in no edge.\n"
    ),
    "edgelist": "# One pair a line with {} between nodes. Each cell is one label.\n",
    "memberships": "# One edge and member a line with {} between them. Each cell is one label.\n",
}
_DELIMITERS = {",": "commas", "\t": "tabs"}


def banner(format: str, delimiter: str) -> str:
    return _BANNERS[format].format(_DELIMITERS[delimiter])


def obey_banner(text: str, request: Request) -> None:
    """Set the options that a text's first line implies."""
    for format in _BANNERS:
        for delimiter in _DELIMITERS:
            # A spreadsheet may have padded the line with delimiters.
            is_ours = text.startswith(banner(format, delimiter).rstrip())
            if is_ours and request.format in (None, format):
                request.format, request.header = format, format != "hyperedges"
                request.comments, request.verbatim = "# ", True
                request.delimiter = request.delimiter or delimiter
