"""The outcome of a choice of layers: the model, the table of candidates and the plots."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cigam_bayes.display import Summarised
from cigam_bayes.errors import InputError, check_count
from cigam_bayes.models.common.specification import Specification
from cigam_bayes.results.estimate import Estimate
from cigam_bayes.results.plots import style
from cigam_bayes.workflows.layers.elbow import DegreeCurve
from cigam_bayes.workflows.layers.search import Candidate

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# Each criterion's name, its column in the table, and that column's name.
_CRITERIA = {
    "bic": ("BIC", "bic", "BIC"),
    "aic": ("AIC", "aic", "AIC"),
    "lrt": ("likelihood-ratio tests", "log_likelihood", "Edge term"),
    "heldout": ("held-out edges", "heldout", "Held-out score"),
}
_MOST_DOTS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class LayerSelection[Model: Specification](Summarised):
    """What `select_layers` returns.

    model: the chosen `CIGAM`, ready to `sample` or `optimize`.
    candidates: a row for each set of breakpoints fitted: the chosen one, then from the best down.
    estimate: the chosen model's maximum-likelihood estimate; None with latent ranks.
    notes: what should be known before the choice is quoted.
    seed: of the folds and their fits; None when no edges were held out.
    """

    model: Model
    criterion: str
    candidates: pd.DataFrame
    estimate: Estimate | None
    notes: tuple[str, ...]
    seed: int | None
    _curve: DegreeCurve

    @property
    def elbow(self) -> int:
        """The number of layers that the degree curve suggests. The rule never gives one."""
        return self._curve.elbow

    @property
    def degree_errors(self) -> pd.Series:
        """The mean squared error of log degree, by the number of pieces fitted."""
        pieces = pd.RangeIndex(1, len(self._curve.errors) + 1, name="pieces")
        return pd.Series(self._curve.errors, index=pieces, name="error", copy=True)

    def plot_degree_fit(self, ax: Axes | None = None, *, pieces: int | None = None) -> Axes:
        """The log-log degree curve and its piecewise-linear fit, by default at the elbow."""
        degrees, corners = self._curve.degrees, self._curve.corners
        pieces = self.elbow if pieces is None else check_count("pieces", pieces, 1)
        if pieces > len(corners):
            raise InputError(f"At most {len(corners)} pieces were fitted. Raise max_layers.")
        ax = style.axes_or_new(ax)
        positions = np.arange(1, len(degrees) + 1)
        if len(degrees) > _MOST_DOTS:
            positions = np.unique(np.geomspace(1, len(degrees), _MOST_DOTS).round()).astype(int)
        ax.loglog(
            positions, degrees[positions - 1], ".", ms=4, color=style.OBSERVED, label="Observed"
        )
        if pieces > 1:
            ax.plot(*corners[0].T, "--", lw=1, color=style.MUTED, label="One line")
        label = "One line" if pieces == 1 else f"{pieces} pieces"
        ax.plot(*corners[pieces - 1].T, "o-", ms=5, mfc="white", color=style.MODEL, label=label)
        ax.set(xlabel="Position by degree", ylabel="Degree")
        style.plain_log_ticks(ax)
        ax.legend(frameon=False)
        return ax

    def plot_elbow(self, ax: Axes | None = None) -> Axes:
        """The error of the piecewise-linear fit against its number of pieces."""
        ax, errors = style.axes_or_new(ax), self.degree_errors
        ax.semilogy(errors.index, errors, "o-", color=style.MODEL)
        _ring(ax, self.elbow, errors[self.elbow], f"Elbow: {self.elbow} pieces")
        ax.set(xlabel="Pieces", ylabel="Mean squared error of log degree", xticks=errors.index)
        style.plain_log_ticks(ax)
        ax.legend(frameon=False)
        return ax

    def plot_candidates(self, ax: Axes | None = None) -> Axes:
        """The criterion along the breakpoint for two layers, and the best of each other number."""
        ax, table = style.axes_or_new(ax), self.candidates
        _, column, name = _CRITERIA[self.criterion]
        for number, (layers, best) in enumerate(self._best_by_layers().iterrows()):
            color = style.MUTED if layers == 1 else style.PALETTE[(number - 1) % len(style.PALETTE)]
            if layers == 1:
                ax.axhline(best[column], ls="--", lw=1, color=color, label="1 layer")
            elif layers == 2:
                rows = table[table["layers"] == 2].sort_values("breakpoints")
                points = [first for first, _ in rows["breakpoints"]]
                ax.plot(points, rows[column], ".-", color=color, label="2 layers")
            else:
                points = list(best["breakpoints"][:-1])
                heights = [best[column]] * len(points)
                ax.plot(points, heights, "s:", ms=4, color=color, label=f"Best of {layers} layers")
        if points := list(self.model.breakpoints[:-1]):
            _ring(ax, points, [table[column].iloc[0]] * len(points), "Chosen")
        better = "lower" if column in ("aic", "bic") else "higher"
        ax.set(xlabel="Breakpoint", ylabel=f"{name} ({better} is better)", xlim=(0, 1))
        ax.legend(frameon=False)
        return ax

    def _best_by_layers(self) -> pd.DataFrame:
        return self.candidates.drop_duplicates("layers").set_index("layers").sort_index()

    @property
    def _title(self) -> str:
        return f"Layers chosen by {_CRITERIA[self.criterion][0]}"

    def _rows(self) -> dict[str, str]:
        _, column, name = _CRITERIA[self.criterion]
        rows = {"Chosen": _layers_text(self.model.n_layers), "Elbow": f"{self.elbow} pieces"}
        rows["Chosen"] += f", breakpoints {_points_text(self.model.breakpoints)}"
        tried = self.candidates["layers"].value_counts()
        for layers, best in self._best_by_layers().iterrows():
            text = f"{name} {best[column]:,.{3 if column == 'heldout' else 1}f}"
            if layers > 1:
                text += f" at {_points_text(best['breakpoints'])} (best of {tried[layers]})"
            if pd.notna(best.get("p_value")):
                text += f", p = {best['p_value']:.2g}"
            rows[_layers_text(layers)] = text
        if self.notes:
            rows["Notes"] = "\n".join(self.notes)
        return rows


def candidate_table(candidates: list[Candidate], chosen: Candidate) -> pd.DataFrame:
    """The chosen candidate, then the others from the best down."""
    ordered = sorted(candidates, key=lambda each: (each is not chosen, each.loss))
    table = pd.DataFrame(
        {
            "layers": len(each.points) + 1,
            "breakpoints": (*each.points, 1.0),
            **each.scores,
            "p_value": each.p_value,
            "chosen": each is chosen,
            "problems": " ".join(each.problems),
        }
        for each in ordered
    )
    return table if table["p_value"].notna().any() else table.drop(columns="p_value")


def _ring(ax: Axes, x: float | list[float], y: float | list[float], label: str) -> None:
    ax.plot(x, y, "o", ms=12, mfc="none", mec=style.OBSERVED, label=label)


def _layers_text(count: int) -> str:
    return "1 layer" if count == 1 else f"{count} layers"


def _points_text(points: object) -> str:
    return ", ".join(f"{point:g}" for point in np.asarray(points))
