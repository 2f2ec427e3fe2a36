"""Putting off Ctrl-C, and a request to terminate, until it is safe to stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def holding_interrupts() -> Iterator[Callable[[], None]]:
    """Deliver an interrupt only when the block ends, or when it calls what is yielded.

    Python raises KeyboardInterrupt wherever it happens to be. Inside a callback from C that is
    lost, or breaks the caller; between two renames it leaves half of a set of files.
    """
    handlers: dict[int, Any] = {}
    pending: list[int] = []

    def deliver() -> None:
        while pending and _on_main_thread():
            number = pending.pop()
            handlers[number](number, None)

    try:
        for number in (signal.SIGINT, signal.SIGTERM) if _on_main_thread() else ():
            if callable(handler := signal.getsignal(number)):
                handlers[number] = handler
                signal.signal(number, lambda heard, _: pending.append(heard))
        yield deliver
    finally:
        for held, usual in handlers.items():
            signal.signal(held, usual)
        deliver()


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
