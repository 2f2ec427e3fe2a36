"""Matrix Market files, read by SciPy."""

import io
import re

from cigam_bayes.io import matrices
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

SIGNATURE = r"(?i)%+ ?MatrixMarket"
_TOP = re.compile(r"(.*+)\n((?:\s*+%.*+\n)*+)\s*+(.*+)")
_SIZE = re.compile(r"(?m)^[% \t]*+([0-9]{1,18})[ \t]++([0-9]{1,18})[ \t]++([0-9]{1,18})[ \t]*$")


def read(text: str, request: Request) -> Listing:
    from scipy.io import mminfo, mmread

    # Network Repository writes the banner with one percent sign.
    text = re.sub(r"(?i)\A\s*%+ ?MatrixMarket", "%%MatrixMarket", text.replace("\xa0", " "))
    data = (_mended(text.rstrip(), request) + "\n").encode()
    with request.parsing("Matrix Market"):
        n_rows, n_columns, n_entries, layout, *_ = mminfo(io.BytesIO(data))
        limits.check_limit(max(n_rows, n_columns), limits.MAX_EDGES, "rows or columns")
        limits.check_limit(n_entries, limits.MAX_MEMBERS, "entries")
        if n_entries > 2 * len(data) or (layout == "array" and n_entries == 0):
            raise ValueError(f"it announces {n_entries:,} entries")
        matrix = mmread(io.BytesIO(data), **matrices.sparse_arrays(mmread))
    return matrices.read(matrix, request, first=1)


def _mended(text: str, request: Request) -> str:
    """A list of entries as SciPy takes it: after a line of sizes, with no comment among them."""
    top = _TOP.match(text)
    if not top or "coordinate" not in top[1].lower():
        return text
    banner, comments, first = top.groups()
    body = re.sub(r"\n\s*+(?:%.*+\s*+)*+", "\n", text[top.end() :]).rstrip().replace(",", " ")
    n_below, size = body.count("\n"), _SIZE.fullmatch(first)
    # Network Repository has files in which the line of sizes is one of the comments.
    hidden = [found for found in _SIZE.finditer(comments) if int(found[3]) == n_below + 1]
    if (
        not size
        or int(size[3]) != n_below
        or (hidden and size.group(1, 2) != hidden[-1].group(1, 2))
    ):
        if hidden:
            request.note("The sizes were taken from a comment.")
            size, body = hidden[-1], f"\n{first}{body}"
        else:
            raise request.error(
                f"The size line must count the rows, columns and entries. It is {first[:40]!r}, "
                f"and {n_below:,} entries follow. Correct it, or check that the file is whole.",
                text.count("\n", 0, top.end()) + 1,
            )
    limits.check_limit(max(int(size[1]), int(size[2])), limits.MAX_EDGES, "rows or columns")
    # SciPy would cut 0.5 to 0 under "integer", and pass over the values under "pattern".
    has_values = len(body[:200].lstrip().partition("\n")[0].split()) > 2
    banner = re.sub(
        "(?i)integer|pattern" if has_values else "(?i)integer|real",
        "real" if has_values else "pattern",
        banner,
    )
    return f"{banner}\n{' '.join(size.groups())}{body}"
