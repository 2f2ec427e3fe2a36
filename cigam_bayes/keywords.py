"""A keyword that a function does not take gets the name of the nearest one that it does."""

import inspect
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import wraps
from typing import Any

from cigam_bayes.errors import InputError, listed


class KeywordError(InputError, TypeError):
    """Also a `TypeError`, which is what Python raises for the same mistake."""


def keywords_of(function: Callable[..., object]) -> list[str]:
    """The names under which a function takes arguments."""
    return [
        name
        for name, one in inspect.signature(function).parameters.items()
        if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY) and name != "self"
    ]


def check_keywords(owner: str, given: Iterable[str], known: Iterable[str]) -> None:
    """Refuse the first of the `given` keywords that is not `known`."""
    known = list(dict.fromkeys(known))
    for name in given:
        if name not in known:
            near = get_close_matches(name.lower(), known, 1) or [
                one for one in known if name in one
            ]
            advice = f"Did you mean {near[0]}=?" if near else f"It takes {listed(known)}."
            raise KeywordError(f"{owner} has no keyword {name}=. {advice}")


def checking_keywords[Function: Callable[..., Any]](function: Function) -> Function:
    """The function, method or class, with its keywords checked first."""
    if isinstance(function, type):
        function.__init__ = _checked(function.__name__, function.__init__)  # type: ignore[misc]
        return function
    return _checked(function.__name__, function)


def _checked(owner: str, function: Any) -> Any:
    known = keywords_of(function)

    @wraps(function)
    def checked(*values: Any, **named: Any) -> Any:
        check_keywords(owner, named, known)
        return function(*values, **named)

    return checked
