"""The package's errors and warnings, the argument checks that raise them, and their advice.

A message never spells out an argument or a call. It names one through `setting`, `option`, `call`
or `either`, which word it for whoever is reading: a Python program, or the command line. So build
a message when it is needed, and not in a module's constant.
"""

import math
import shlex
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from numbers import Integral, Real
from typing import Any

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)

# What advice can tell a user to run: the function, its leading argument, and the command.
_CALLS = {
    "rank": ("cb.rank", "g", "rank"),
    "check_core": ("cb.check_core", "g", "check"),
    "compare": ("cb.compare", "g", "compare"),
    "CIGAM": ("cb.CIGAM", "", "fit"),
    "optimize": ("optimize", "", "optimize"),
    "sample": ("sample", "...", ""),  # whichever command is running
}


class InputError(ValueError):
    """Bad input. The message names the cause, the place and the way out."""


class EngineError(RuntimeError):
    """A sampler could not be set up or failed. The message holds the engine's own words."""


class InputWarning(UserWarning):
    """The input was usable, but may not mean what its author intended."""


class EngineWarning(UserWarning):
    """An installed CmdStan could not be used, so the embedded engine ran."""


class DiagnosticWarning(UserWarning):
    """A result was computed, but should not be trusted as it stands."""


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse an option value that is not among its choices."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} cannot be {value!r}. Choose one of {listed}.")


def check_count(name: str, value: object, minimum: int) -> int:
    """The value as an int, if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def check_number(name: str, value: object, above: float = -math.inf) -> float:
    """The value as a float, if it is finite and greater than `above`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not above < float(value) < math.inf
    ):
        bound = f" above {above:g}" if above > -math.inf else ""
        raise InputError(f"{name} must be a finite number{bound}, not {value!r}.")
    return float(value)


def name_some(items: Iterable[object], most: int = 5) -> str:
    """The first few items for a message: `'a', 'b' and 7 more`."""
    items = list(items)
    named = ", ".join(repr(item) for item in items[:most])
    return f"{named} and {len(items) - most:,} more" if len(items) > most else named


def listed(words: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def warn(message: str, kind: type[Warning] = InputWarning) -> None:
    """A warning that points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("cigam_bayes."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, kind, stacklevel=level)


def either(*, python: str, command_line: str) -> str:
    """Advice that differs by more than its spelling. One of the two may be empty."""
    return command_line if _ON_COMMAND_LINE.get() else python


def setting(**values: object) -> str:
    """Arguments: `sampler="auto", chains=4`, or `--sampler auto --chains 4`.

    A value of `...` is left for the user to fill in.
    """
    return either(python=_arguments(values), command_line=_flags(values))


def option(name: str, value: object = ...) -> str:
    """An option of reading: `skip=1 (--skip 1)`, or `--skip 1`.

    Python gets the flag too, since a network's notes are saved with its fit, which a command may
    open later.
    """
    flag = _flags({name: value})
    shown = "" if value is ... else repr(value)
    return either(python=f"{name}={shown} ({flag})", command_line=flag)


def call(name: str, /, **values: object) -> str:
    """Something to run: `cb.rank(g, weighted=False)`, or `cigam rank FILE --no-weighted`."""
    function, first, command = _CALLS[name]
    arguments = ", ".join(filter(None, [first, _arguments(values, blank="...")]))
    words = f"cigam {command} FILE {_flags(values)}".strip()
    return either(
        python=f"{function}({arguments})", command_line=f"`{words}`" if command else _flags(values)
    )


@contextmanager
def on_command_line(is_on: bool = True) -> Iterator[None]:
    """Within the block, advice names flags and commands."""
    token = _ON_COMMAND_LINE.set(is_on)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def for_this_reader[Result](task: Callable[..., Result]) -> Callable[..., Result]:
    """The task, wording its advice as its caller does in whatever thread or process it runs."""
    return partial(_run_for_reader, _ON_COMMAND_LINE.get(), task)


def _run_for_reader[Result](is_on: bool, task: Callable[..., Result], *arguments: Any) -> Result:
    with on_command_line(is_on):
        return task(*arguments)


def _arguments(values: dict[str, object], blank: str = "") -> str:
    def literal(value: object) -> str:
        if isinstance(value, str) and value.isprintable() and not set(value) & set('"\\'):
            return f'"{value}"'
        return blank if value is ... else repr(value)

    return ", ".join(f"{name}={literal(value)}" for name, value in values.items())


def _flags(values: dict[str, object]) -> str:
    words = []
    for name, value in values.items():
        words.append(("--no-" if value is False else "--") + name.replace("_", "-"))
        if value is not ... and not isinstance(value, bool):
            word = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            words.append(word if word.isalnum() else shlex.quote(word))
    return " ".join(words)
