"""What has become of the user's files, for the message of a command that stops early."""

from dataclasses import dataclass

import click

_UNTOUCHED = "Earlier results are as they were."


@dataclass
class State:
    words: str = _UNTOUCHED


def if_interrupted(words: str) -> None:
    """From here on files have changed, and a stop is reported with these words."""
    _state().words = words


def has_written() -> bool:
    return _state().words != _UNTOUCHED


def _state() -> State:
    return click.get_current_context().ensure_object(State)
