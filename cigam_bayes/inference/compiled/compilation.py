"""How the kernels are compiled, and where the machine code is kept."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from cigam_bayes.inference.caches import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast maths: the draws must not depend on how the compiler chose to order a sum.
# No reference counts (`_nrt`): they cost more than the inner loops do. So kernels cannot allocate,
# and each move brings its own room to work.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_njit: Any = numba.njit  # its annotations leave out some of these options


@cache
def _kernel_folder() -> Path:
    """A folder in the user's cache, named after the source of all the kernels.

    Numba checks only a kernel's own file, so it would miss a change in one that the kernel calls.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parents[1].glob("*/*.py")):
        digest.update(source.read_bytes())
    numbas = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    return cache_folder("kernels", numbas) / digest.hexdigest()[:16]


def kernel(function: Function) -> Function:
    """For calls from Python: compiled on first use, run without the GIL, cached where possible."""
    config: Any = numba.config
    # Numba reads this setting as it decorates. Where the folder is not writable it tries others.
    usual, config.CACHE_DIR = config.CACHE_DIR, str(_kernel_folder())
    try:
        return _njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder at all is writable
        return _njit(**_OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual


def routine(function: Function, **options: bool) -> Function:
    """For calls from kernels only: leaving out the entry from Python saves much compilation.

    To call one from Python, as the tests do, use `kernel(its.py_func)`.
    """
    return _njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)


def inlined(function: Function) -> Function:
    """A routine of an inner loop, where passing the arrays would cost more than the work."""
    return routine(function, forceinline=True)


@contextmanager
def on_first_compilation(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` once if anything in the block has to be compiled, not loaded from the cache."""

    class Listener(event.Listener):
        heard = False

        def on_start(self, _: event.Event) -> None:
            if not self.heard:
                self.heard = True
                action()

        def on_end(self, _: event.Event) -> None:
            return

    with event.install_listener("numba:compile", Listener()):
        yield
