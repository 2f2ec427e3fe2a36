"""What a user can ask of the fits of several periods."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING

import pandas as pd

from cigam_bayes.display import Summarised, label_text
from cigam_bayes.errors import InputError, name_some
from cigam_bayes.io.replacing import replacing
from cigam_bayes.network.arguments import PathLike
from cigam_bayes.results.answers.arrangements import answers_of
from cigam_bayes.results.answers.separate import ViewAnswers
from cigam_bayes.results.findings import QUESTIONS, Findings, findings
from cigam_bayes.results.fit import Fit
from cigam_bayes.results.periods.moves import SURE
from cigam_bayes.results.periods.panel import Panel, by_node_and_period, matched_views
from cigam_bayes.results.periods.summary import INDEPENDENCE, panel_rows, periods_text
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB, tail_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class HistoryView(Summarised):
    """One ranking over time: one of `history.views`."""

    def __init__(self, panels: Mapping[Hashable, Panel]) -> None:
        self._panels = panels  # several only for a whole history with no ranking of all its nodes

    def table(self, *, prob: float = DEFAULT_PROB, top: int | None = None) -> pd.DataFrame:
        """The columns of `Fit.ranking` by (node, period). An absent node has no row."""

        def of(panel: Panel) -> pd.DataFrame:
            tables = {at: one.ranking(tail_of(prob), top) for at, one in panel.rankings.items()}
            return by_node_and_period(tables, panel.periods)

        return self._together(of)

    def core_sizes(self, *, prob: float = DEFAULT_PROB) -> pd.DataFrame:
        """By period: the core's `size` and its interval, the `nodes`, and whether it is `clear`."""
        return self._together(lambda panel: panel.core_sizes(prob))

    def moves(self, *, sure: float = SURE) -> pd.DataFrame:
        """Who "entered" or "left" the core, by node, in order of time.

        A node was last on the old side in `since`, and first on the new one in `period`, each with
        a probability of at least `sure`. `chance` is that of both. An absent node is outside, and
        a period with no clear core is passed over. `attrs["expected_by_chance"]` is the number of
        rows to expect if nothing had changed.
        """
        tables = {panel: panel.moves(sure) for panel in self._panels.values()}
        table = self._together(tables.__getitem__)
        by_chance = sum(one.attrs["expected_by_chance"] for one in tables.values())
        table.attrs.update(sure=sure, expected_by_chance=by_chance)
        return table

    def plot_positions(
        self,
        ax: Axes | None = None,
        *,
        top: int = 10,
        nodes: Sequence[Hashable] | None = None,
        prob: float = DEFAULT_PROB,
    ) -> Axes:
        """Positions over time, with bands: of `nodes`, or of the `top` that ever came highest.

        Up to a third of those are the highest of the nodes that entered or left the core.
        """
        from cigam_bayes.results.periods.plots import plot_positions

        return plot_positions(self._panel, ax, top, nodes, prob)

    def plot_membership(self, ax: Axes | None = None, *, top: int = 40) -> Axes:
        """The chance of being in the core, by node and period, for at most `top` nodes."""
        from cigam_bayes.results.periods.plots import plot_membership

        return plot_membership(self._panel, ax, top)

    def plot_core_size(self, ax: Axes | None = None, *, prob: float = DEFAULT_PROB) -> Axes:
        """The core's size over time, with its intervals."""
        from cigam_bayes.results.periods.plots import plot_core_size

        return plot_core_size(self._panel, ax, prob)

    @property
    def _panel(self) -> Panel:
        if len(names := list(self._panels)) > 1:
            raise InputError(
                f"There is one ranking for each of {name_some(names)}. Ask one of the views, such "
                f"as history.views[{names[0]!r}]."
            )
        return self._panels[names[0]]

    def _together(self, table_of: Callable[[Panel], pd.DataFrame]) -> pd.DataFrame:
        if len(self._panels) == 1:
            return table_of(self._panel)
        return pd.concat(table_of(panel).assign(view=name) for name, panel in self._panels.items())

    _title = "Core and periphery over time"

    def _rows(self) -> list[tuple[str, str]]:
        return _rows_of(self._panels.values())


class History(HistoryView):
    """The result of `rank_periods`. The periods were fitted independently.

    `fits` holds the fit of each period that has one. `status` has a row for every period, as
    `sample_batch` gives. `views` follows each of the fits' views over time, such as the senders.
    """

    def __init__(self, posteriors: Mapping[Hashable, Posterior], status: pd.DataFrame) -> None:
        self.status = status
        self._posteriors = {one: posteriors[one] for one in status.index if one in posteriors}
        self._first = next(iter(self._posteriors.values()))
        self._view_names = matched_views(self._posteriors)
        self._view_panels = {
            name: self._follow(number, view.title or label_text(name))
            for number, (name, view) in enumerate(self._first.views.items())
        }
        has_overall = self._first.overall is not None
        overall = self._follow(None, "Overall" if len(self._view_panels) > 1 else "")
        if len(self._view_panels) == 1:
            self._view_panels = dict.fromkeys(self._view_panels, overall)
        super().__init__({"overall": overall} if has_overall else self._view_panels)

    @cached_property
    def fits(self) -> dict[Hashable, Fit]:
        return {period: Fit(posterior) for period, posterior in self._posteriors.items()}

    @property
    def views(self) -> Mapping[Hashable, HistoryView]:
        panels = self._view_panels.items()
        return MappingProxyType({name: HistoryView({name: panel}) for name, panel in panels})

    def report(self, path: PathLike, *, title: str | None = None) -> None:
        """Write one HTML page that works offline: moves, plots, and each period's findings."""
        from cigam_bayes.results.periods.report import page

        with replacing(path) as temporary:
            found = self._findings()
            about = [*self._about(), *_tally(found)]
            html = page(
                self._span if title is None else title, about, self._every_panel, self.status, found
            )
            temporary.write_text(html, encoding="utf-8", newline="\n")

    @property
    def _every_panel(self) -> list[Panel]:
        return list(dict.fromkeys([*self._panels.values(), *self._view_panels.values()]))

    def _follow(self, number: int | None, title: str) -> Panel:
        """The first fit's view of that number in each fit, or with None the fits' own ranking."""
        rankings: dict[int, ViewAnswers] = {}
        for at, period in enumerate(self.status.index):
            if fit := self._posteriors.get(period):
                whole, names = answers_of(fit), self._view_names[period]
                rankings[at] = whole if number is None else whole.of_view(names[number])
        untrusted = frozenset(at for at in rankings if not self.status["ok"].iloc[at])
        return Panel(self.status.index, rankings, untrusted, title)

    def _findings(self) -> dict[Hashable, Findings]:
        fits = self._posteriors.items()
        return {period: findings(fit, self.fits[period].diagnose()) for period, fit in fits}

    @property
    def _span(self) -> str:
        first, last = map(label_text, self.status.index[[0, -1]])
        return f"{len(self.status):,} periods, {first} to {last}" if first != last else first

    def _about(self) -> list[tuple[str, str]]:
        weights = "used in every period" if self._first.model.weighted else "used in no period"
        rows = [("Periods", self._span), ("Model", self._first.family.model_text())]
        rows.append(("Weights", weights))
        failed = self.status["status"] == "failed"
        for period, note in self.status.loc[failed, "note"].items():
            rows.append(("Not fitted", f"{label_text(period)}: {note}"))
        if len(untrusted := self.status.index[~self.status["ok"] & ~failed]):
            advice = self.fits[untrusted[0]].diagnose().advice
            failure = f"{periods_text(untrusted)}: the draws failed their checks."
            rows.append(("Do not trust", f"{failure}\n{advice}"))
        return rows

    def _rows(self) -> list[tuple[str, str]]:
        return [
            *self._about(),
            *_rows_of(self._every_panel),
            ("Note", textwrap.fill(INDEPENDENCE, 82)),
        ]


def _rows_of(panels: Iterable[Panel]) -> list[tuple[str, str]]:
    return [
        (f"{panel.title}: {name.lower()}" if panel.title else name, text)
        for panel in panels
        for name, text in panel_rows(panel).items()
    ]


def _tally(found: Mapping[Hashable, Findings]) -> list[tuple[str, str]]:
    """How often each question got each kind of answer."""
    words = {"good": "yes", "doubtful": "partly", "bad": "no", "neutral": "moot for want of a core"}
    rows = []
    for question, answers in zip(QUESTIONS, zip(*found.values(), strict=True), strict=True):
        counts = Counter(answer.kind for answer in answers).most_common()
        parts = [f"{words[kind]} in {count:,} of {len(found):,}" for kind, count in counts]
        if len(counts) == 1:
            parts = [f"{words[counts[0][0]]} in every fit"]
        rows.append((question, "; ".join(parts).capitalize() + "."))
    return rows
