"""The table that `compare` returns, with its Spearman matrix and plots."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from cigam_bayes.display import label_text, summary_html
from cigam_bayes.errors import InputError
from cigam_bayes.results.plots.style import ACCENT, MODEL, MUTED, axes_or_new, plain_text
from cigam_bayes.workflows.comparison.spearman_plot import plot_correlations

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each column, and how it is printed.
_FORMATS = {
    "parameters": "{:,.0f}",
    "log_likelihood": "{:,.1f}",
    "log_likelihood_se": "{:.2g}",
    "likelihood": "{}",
    "heldout": "{:z.3f}",
    "heldout_se": "{:.3f}",
    "behind_best": "{:.3f}",
    "behind_best_se": "{:.3f}",
    "seconds": "{:.2f}",
    "status": "{}",
    "note": "{}",
}
_WEIGHT_FORMATS = {"heldout_weights": "{:z.3f}", "heldout_weights_se": "{:.3f}"}
_TEXT_WIDTH = 100


class Comparison(pd.DataFrame):
    """A DataFrame with one row a model. Tables derived from it are plain DataFrames.

    `heldout` is in nats for each hidden edge, and `behind_best` is its gap to the best model.
    Both errors are over folds; the gap's is paired, so it is the one to judge a difference by.
    `seconds` is for the fit to all edges. `status` is "ok", "unreliable" or "not run".
    With a weighted model, `heldout_weights` is the further gain on each hidden edge's weight.
    """

    _metadata: ClassVar[list[str]] = ["fold_scores", "rankings", "problems", "seed"]

    fold_scores: pd.DataFrame  # model by fold
    rankings: pd.DataFrame  # node by model; higher is nearer the core
    problems: dict[str, tuple[str, ...]]  # by model, each fit's failed checks
    seed: int

    @property
    def spearman(self) -> pd.DataFrame:
        """The rank correlation between every two rankings, on the nodes that both have."""
        return self.rankings.corr(method="spearman")

    def plot_spearman(self, ax: Axes | None = None) -> Axes:
        """The Spearman matrix, with its values."""
        matrix = self.spearman
        if matrix.empty:
            raise InputError("None of these models ranks the nodes. Compare some that do.")
        return plot_correlations(matrix, ax)

    def plot_heldout(self, ax: Axes | None = None) -> Axes:
        """Each model's held-out score with two standard errors, best first."""
        table = self.dropna(subset="heldout").sort_values("heldout")
        ax = axes_or_new(ax, (6.0, 0.35 * len(table) + 1.0))
        ax.axvline(0, color=MUTED, linewidth=0.8)
        for place, (_, row) in enumerate(table.iterrows()):
            colour = MODEL if row["status"] == "ok" else ACCENT
            ax.errorbar(row["heldout"], place, xerr=2 * row["heldout_se"], fmt="o", color=colour)
        names = [
            plain_text(name) + ("" if status == "ok" else f" ({status})")
            for name, status in table["status"].items()
        ]
        ax.set_yticks(range(len(table)), names)
        ax.set_ylim(-0.6, len(table) - 0.4)
        ax.set_xlabel("Nats gained per held-out edge (± 2 s.e.)")
        return ax

    def _shown(self) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
        """The cells as text, each error beside its value; and the notes, which are too long."""
        texts = {
            name: [_cell(value, (_FORMATS | _WEIGHT_FORMATS).get(name, "{}")) for value in column]
            for name, column in self.items()
        }
        cells, errors = {}, {f"{name}_se" for name in texts}
        for name, values in texts.items():
            if (se := f"{name}_se") in texts:
                shown = zip(values, texts[se], self[se] > 0, strict=True)
                cells[name] = [
                    f"{value} ± {error}" if has else value for value, error, has in shown
                ]
            elif name != "note" and name not in errors:
                cells[name] = values
        names = [label_text(name) for name in self.index]
        sharing = defaultdict(list)
        for name, note in zip(names, texts.get("note", ()), strict=False):
            sharing[label_text(note)].append(name)
        notes = [("; ".join(group), note) for note, group in sharing.items() if note]
        return pd.DataFrame(cells, index=names), notes

    def __repr__(self) -> str:
        cells, notes = self._shown()
        lines = [
            textwrap.fill(f"{name}: {note}", _TEXT_WIDTH, subsequent_indent="  ")
            for name, note in notes
        ]
        return "\n".join([cells.to_string(), "", *lines]).rstrip()

    def _repr_html_(self) -> str:
        cells, notes = self._shown()
        return cells.to_html(border=0) + (summary_html("Notes", notes) if notes else "")


def make_comparison(
    rows: Mapping[str, Mapping[str, Any]],
    *,
    fold_scores: Mapping[str, Sequence[float]],
    rankings: pd.DataFrame,
    problems: dict[str, tuple[str, ...]],
    seed: int,
) -> Comparison:
    """Join each model's row with the summaries of its folds."""
    index = pd.Index(list(rows), name="model")
    by_fold = pd.DataFrame([fold_scores[name] for name in index], index=index)
    by_fold.columns = pd.RangeIndex(1, by_fold.shape[1] + 1, name="fold")
    means = by_fold.mean(axis=1)
    gaps = by_fold.rsub(by_fold.iloc[means.fillna(-np.inf).argmax()])
    columns = [
        *_FORMATS,
        *(name for name in _WEIGHT_FORMATS if any(name in row for row in rows.values())),
    ]
    frame = pd.DataFrame(list(rows.values()), index=index, columns=columns).assign(
        heldout=means,
        heldout_se=by_fold.sem(axis=1),
        behind_best=gaps.mean(axis=1),
        behind_best_se=gaps.sem(axis=1),
    )
    table = Comparison(frame)
    table.fold_scores, table.rankings = by_fold, rankings
    table.problems, table.seed = problems, seed
    return table


def _cell(value: Any, form: str) -> str:
    if not isinstance(value, Real):
        return str(value)
    if pd.isna(value):
        return "–"
    return f"{value:.3g}" if abs(float(value)) >= 1e10 else form.format(value)
