"""Matrix Market files, read by SciPy."""

import io
import re

from cigam_bayes.io import matrices
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits


def read(text: str, request: Request) -> Listing:
    from scipy.io import mminfo, mmread

    # Network Repository writes the banner with one percent sign.
    text = re.sub(r"(?i)\A\s*%+ ?MatrixMarket", "%%MatrixMarket", text)
    data = (text.rstrip() + "\n").encode()
    with request.parsing("Matrix Market"):
        n_rows, n_columns, n_entries, layout, *_ = mminfo(io.BytesIO(data))
        limits.check_limit(max(n_rows, n_columns), limits.MAX_EDGES, "rows or columns")
        limits.check_limit(n_entries, limits.MAX_MEMBERS, "entries")
        if n_entries > 2 * len(data) or (layout == "array" and n_entries == 0):
            raise ValueError(f"it announces {n_entries:,} entries")
        matrix = mmread(io.BytesIO(data))
    return matrices.read(matrix, request, first=1)
