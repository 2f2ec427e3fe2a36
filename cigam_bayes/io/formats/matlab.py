"""A matrix in a MATLAB file, with the names and numbers stored beside it."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from cigam_bayes.io.formats import named_arrays
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.matrices import sparse_arrays
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

SIGNATURE = rb"(?s)MATLAB \d\.\d MAT.{0,1000}\0"


def read(data: bytes, request: Request) -> Listing:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise request.error("This is a MATLAB 7.3 file. Save it again with save(..., '-v7').")
    with request.parsing("a MATLAB file"):
        for _, shape, kind in whosmat(io.BytesIO(data)):
            size = max(shape) if kind in ("sparse", "logical") else int(np.prod(shape, dtype=float))
            limits.check_limit(size, limits.MAX_MEMBERS, "entries in one variable")
        variables = dict(_flattened(loadmat(io.BytesIO(data), **sparse_arrays(loadmat))))
    return named_arrays.read(variables, "MATLAB variable", 1, request)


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
