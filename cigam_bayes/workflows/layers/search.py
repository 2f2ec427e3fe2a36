"""Sets of breakpoints as candidates: which are worth fitting, their scores, and the choice."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
from scipy.special import chdtrc, ndtr

from cigam_bayes.aliases import FloatArray
from cigam_bayes.workflows.layers.subsets import Points, best_subset, improve

_BUDGET = 200  # every pair of the default grid
_REACH = 0.045  # of a refinement: up to the next point of the default grid


@dataclass(frozen=True, eq=False)
class Candidate:
    """One set of breakpoints, the final 1 left out, and how it fared."""

    points: Points
    loss: float  # the criterion, turned so that lower is better
    scores: dict[str, float]  # for the table
    gains: FloatArray | None = None  # (hidden edge,) over all folds
    problems: tuple[str, ...] = ()
    p_value: float = math.nan  # against the choice among fewer layers, if it was tested


@dataclass
class Search:
    """A search over numbers of layers, which fits each set of breakpoints once.

    `score` takes the sets and a label for a progress bar. `finer` points may replace those of
    the `grid` near the best set.
    """

    score: Callable[[list[Points], str | None], list[Candidate]]
    grid: Sequence[float]
    finer: Sequence[float]
    criterion: str
    alpha: float
    candidates: dict[Points, Candidate] = field(default_factory=dict)

    def run(self, elbow: int, max_layers: int) -> Candidate:
        """Try up to `elbow` layers, then more for as long as the last one added is chosen."""
        self._losses([()])
        best = chosen = self.candidates[()]
        for layers in range(2, min(max_layers, len(self.grid) + 1) + 1):
            if layers > elbow and chosen is not best:
                break
            points = best_subset(self._losses, self.grid, best.points, _BUDGET)
            if self.finer:
                points = improve(self._losses, points, [*self.grid, *self.finer], _REACH)
            best = self.candidates[points]
            if self.criterion in ("lrt", "heldout"):
                best = self.candidates[points] = replace(best, p_value=self._test(best, chosen))
                chosen = best if best.p_value < self.alpha else chosen
            elif best.loss < chosen.loss:
                chosen = best
        return chosen

    def rivals(self, chosen: Candidate) -> list[Candidate]:
        """Others with as many layers, within 2 of its AIC or BIC or two paired standard errors."""

        def margin(other: Candidate) -> float:
            if other.gains is None or chosen.gains is None:
                return 2
            return 2 * standard_error(other.gains - chosen.gains)

        return [
            other
            for other in sorted(self.candidates.values(), key=lambda each: each.loss)
            if len(other.points) == len(chosen.points) and other is not chosen
            if other.loss - chosen.loss <= margin(other)
        ]

    def _losses(self, subsets: list[Points]) -> list[float]:
        if new := [points for points in subsets if points not in self.candidates]:
            layers = len(new[0]) + 1
            label = None if self._tried(layers) else f"{layers} layer{'s' * (layers > 1)}"
            self.candidates.update(zip(new, self.score(new, label), strict=True))
        return [self.candidates[points].loss for points in subsets]

    def _tried(self, layers: int) -> int:
        return sum(len(points) + 1 == layers for points in self.candidates)

    def _test(self, more: Candidate, fewer: Candidate) -> float:
        """The p-value of the added layers, times the number of sets that they were the best of."""
        if more.gains is None or fewer.gains is None:
            ratio = 2 * (more.scores["log_likelihood"] - fewer.scores["log_likelihood"])
            p_value = chdtrc(len(more.points) - len(fewer.points), max(ratio, 0))
        else:
            gained = more.gains - fewer.gains
            # Equal fits differ by rounding alone, which must not count as evidence.
            p_value = ndtr(-gained.mean() / max(standard_error(gained), 1e-9))
        return min(float(p_value) * self._tried(len(more.points) + 1), 1.0)


def standard_error(gains: FloatArray) -> float:
    """Of the mean over hidden edges."""
    return float(gains.std(ddof=1) / math.sqrt(len(gains)))


def distinct_points(points: Sequence[float], r: FloatArray, smallest_size: int) -> dict[int, float]:
    """For each number of nodes within a breakpoint, the simplest of the points that give it.

    Points that leave the innermost layer no candidate edge, or the outermost no node, are dropped.
    """
    drops = np.sort(1 - r)
    simplest_last = sorted(points, key=lambda p: -Fraction(p).limit_denominator(1000).denominator)
    by_count = {int(np.searchsorted(drops, point, "right")): point for point in simplest_last}
    return {count: point for count, point in by_count.items() if smallest_size <= count < len(r)}
