"""How the kernels are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numba
from numba.core import event

from cigam_bayes.inference.compiled.kernel_cache import KernelCache
from cigam_bayes.io.interrupts import holding_interrupts

# No fast maths: the draws must not depend on how the compiler chose to order a sum.
# No reference counts (`_nrt`): they cost more than the inner loops do. So kernels cannot allocate,
# and each move brings its own buffers.
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_PRIVATE_OPTIONS = {"no_cfunc_wrapper": True, "_nrt": False}


def _njit[Function: Callable[..., Any]](
    function: Function, private: dict[str, bool], **options: Any
) -> Any:
    """Numba's `private` options only save time, so those that it no longer knows are left out."""
    njit: Any = numba.njit  # its annotations leave these out
    with suppress(AttributeError):
        known = njit(function).targetdescr.options
        options |= {name: value for name, value in private.items() if hasattr(known, name)}
    return njit(**_OPTIONS, **options)(function)


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """For calls from Python: compiled on first use, run without the GIL, cached where possible."""
    dispatcher = _njit(function, _PRIVATE_OPTIONS)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def routine[Function: Callable[..., Any]](function: Function, **options: Any) -> Function:
    """For calls from kernels only: leaving out the entry from Python saves much compilation.

    To call one from Python, as the tests do, use `kernel(its.py_func)`.
    """
    return _njit(function, _PRIVATE_OPTIONS | {"no_cpython_wrapper": True}, **options)


def inlined[Function: Callable[..., Any]](function: Function) -> Function:
    """A routine of an inner loop, where passing the arrays would cost more than the work."""
    return routine(function, forceinline=True)


@contextmanager
def on_first_compilation(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` once if anything in the block has to be compiled, not loaded from the cache.

    Ctrl-C is heard between the compiler's passes and at the end, because one that lands in a
    callback from LLVM is lost. So the block should do little besides compiling.
    """
    heard = False

    def announce() -> None:
        nonlocal heard
        if not heard:
            heard = True
            action()

    with (
        holding_interrupts() as deliver,
        event.install_listener("numba:compile", _OnStart(announce)),
        event.install_listener("numba:run_pass", _OnStart(deliver)),
    ):
        yield


class _OnStart(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self.action = action

    def on_start(self, _: event.Event) -> None:
        self.action()

    def on_end(self, _: event.Event) -> None:
        return
