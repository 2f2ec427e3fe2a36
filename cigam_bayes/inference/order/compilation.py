"""How the kernels are compiled, and where the machine code is kept."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast maths: the draws must not depend on how the compiler chose to order a sum.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def cache_folder() -> Path:
    """A folder in the user's cache, named after the source of all the kernels.

    Numba checks only a kernel's own file, so it would miss a change in one that the kernel calls.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("CIGAM_CACHE") or numba.config.CACHE_DIR  # type: ignore[attr-defined]
    return Path(root or user_cache_path("cigam-bayes")) / "order" / digest.hexdigest()[:16]


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and cache the result wherever that is possible."""
    config: Any = numba.config
    # Numba reads this setting as it decorates. Where the folder is not writable it tries others.
    usual, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)  # type: ignore[call-overload]
    except RuntimeError:  # no folder at all is writable
        return numba.njit(**_OPTIONS)(function)  # type: ignore[call-overload]
    finally:
        config.CACHE_DIR = usual
