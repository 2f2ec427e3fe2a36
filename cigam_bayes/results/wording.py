"""Advice is written for Python. A caller with other ways to do the same things can reword it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_REWORD: ContextVar[Callable[[str], str]] = ContextVar("reword", default=str)


@contextmanager
def advice_reworded(reword: Callable[[str], str]) -> Iterator[None]:
    """Within the block, summaries and reports pass their findings and advice through `reword`."""
    token = _REWORD.set(reword)
    try:
        yield
    finally:
        _REWORD.reset(token)


def worded(text: str) -> str:
    """Plain text as the present reader should get it."""
    return _REWORD.get()(text)
