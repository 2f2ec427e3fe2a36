"""A matrix in a MATLAB file, with the names and numbers stored beside it."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.io.listing import Listing, named_if_distinct
from cigam_bayes.io.objects import ndarrays
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.workbooks import choose_part
from cigam_bayes.network import limits


def read(data: bytes, request: Request) -> Listing:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise request.error("This is a MATLAB 7.3 file. Save it again with save(..., '-v7').")
    with request.parsing("a MATLAB file"):
        for _, shape, kind in whosmat(io.BytesIO(data)):
            size = max(shape) if kind in ("sparse", "logical") else int(np.prod(shape, dtype=float))
            limits.check_limit(size, limits.MAX_MEMBERS, "entries in one variable")
        variables = dict(_flattened(loadmat(io.BytesIO(data))))
    numeric = {name: v for name, v in variables.items() if v.dtype.kind in "biuf" and v.ndim == 2}
    matrices = [name for name, value in numeric.items() if min(value.shape) > 1]
    squares = [name for name in matrices if len(set(numeric[name].shape)) == 1]
    if not matrices:
        raise request.error("It holds no matrix of real numbers. Save the adjacency matrix in it.")
    if request.sheet is None and len(squares or matrices) == 1:
        name = (squares or matrices)[0]
    else:
        name = choose_part(matrices, request, "matrix")
    request.note(f"Read the MATLAB variable {name!r}.")
    listing = ndarrays.read(numeric[name], request, first=1)
    n = len(listing.labels)
    if listing.declared is not True:
        return listing
    vectors = {
        key: value.ravel().astype(float)
        for key, value in numeric.items()
        if isinstance(value, np.ndarray) and value.shape in ((n, 1), (1, n))
    }
    listing = replace(listing, attributes=pd.DataFrame(vectors) if vectors else None)
    texts = {key: names for key, value in variables.items() if len(names := _texts(value)) == n}
    best = sorted(texts, key=lambda key: not any(word in key.lower() for word in ("label", "name")))
    return named_if_distinct(listing, texts[best[0]], request) if best else listing


def _flattened(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every array, those in structures too: SuiteSparse keeps its matrix in Problem.A."""
    for name, value in variables.items():
        if not hasattr(value, "dtype"):
            continue
        if value.dtype.names and value.size == 1:
            fields = dict(zip(value.dtype.names, value.item(), strict=True))
            yield from _flattened(fields, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _texts(value: Any) -> list[str]:
    """The rows of a character matrix, or the texts in a cell array."""
    if value.dtype.kind == "U":
        return [str(text).strip() for text in value.ravel()]
    if value.dtype == object and all(np.asarray(cell).dtype.kind == "U" for cell in value.ravel()):
        return ["".join(cell.ravel()).strip() for cell in value.ravel()]
    return []
