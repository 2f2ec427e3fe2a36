"""Keeping a costly result with the posterior that it is a function of."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from cigam_bayes.results.posterior import Posterior

Result = TypeVar("Result")


def once_per_posterior(function: Callable[[Posterior], Result]) -> Callable[[Posterior], Result]:
    """Store the result as `cached_property` would, so that it goes when the posterior does."""
    key = f"{function.__module__}.{function.__name__}"

    @wraps(function)
    def cached(fit: Posterior) -> Result:
        if key not in vars(fit):
            vars(fit)[key] = function(fit)
        return vars(fit)[key]

    return cached
