"""The package's errors and warnings, and the argument checks that raise them."""

import math
import sys
import warnings
from collections.abc import Iterable, Sequence
from numbers import Integral, Real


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


def option(name: str, value: object = ...) -> str:
    """An option as Python and the command line spell it: `skip=1 (--skip 1)`."""
    flag = name.replace("_", "-")
    if value is ...:
        return f"{name}= (--{flag})"
    if isinstance(value, bool):
        return f"{name}={value} (--{'' if value else 'no-'}{flag})"
    word = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    if not word.replace(",", "").replace("-", "").replace("_", "").isalnum():
        word = f"'{word}'"
    return f"{name}={value!r} (--{flag} {word})"


def listed(words: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def warn(message: str, kind: type[Warning] = InputWarning) -> None:
    """A warning that points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("cigam_bayes."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, kind, stacklevel=level)
