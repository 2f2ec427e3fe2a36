"""The answers of a fit with two roles: senders and receivers, or the two sides of a network."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cigam_bayes.errors import InputError, check_choice, name_some
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.labels import positions_among
from cigam_bayes.results.answers.separate import Answers, Figure, ViewAnswers, view_figures
from cigam_bayes.results.core_finding import Finding, core_finding
from cigam_bayes.results.partition.core_split import cuts
from cigam_bayes.results.partition.heavy_edges import varying_weights
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.roles.cores import RoleCores
from cigam_bayes.results.screening.quick_test import core_test
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB, tail_of
from cigam_bayes.results.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 8
# A directed node's `role`, by whether it is in the sending core (1) and the receiving one (2).
_ROLES = np.array(["neither", "send", "receive", "both"])
_ROLE_TITLES = {
    "both": "In both cores",
    "send": "Sending core only",
    "receive": "Receiving core only",
}


def role_answers(fit: Posterior) -> Answers:
    return DirectedAnswers(fit) if fit.graph.directed else TwoModeAnswers(fit)


class RoleViewAnswers(ViewAnswers):
    """One role's ranking. Its edges lead to the other role, so its pictures of them show both."""

    def __init__(self, view: View, whole: RoleAnswers) -> None:
        super().__init__(view)
        self._whole = whole

    @property
    def graph(self) -> Hypergraph:
        return self._whole.fit.graph

    def plot_network(self, ax: Axes | None, names: int | None = None) -> Axes:
        return self._whole.plot_network(ax, names, self.view)

    def plot_matrix(self, ax: Axes | None, kind: str = "auto") -> Axes:
        return self._whole.plot_matrix(ax, kind)


class RoleAnswers(Answers):
    _at, _unit = "in", "role"

    def __init__(self, fit: Posterior) -> None:
        super().__init__(fit)
        self.cores = RoleCores(fit.graph, *fit.views.values())
        self.views = dict(zip(fit.views, self.cores.views, strict=True))

    @property
    def shown(self) -> dict[str, View]:
        titles = [view.title for view in self.cores.views]
        return dict(
            zip(
                titles if len(set(titles)) == 2 else map(str, self.views),
                self.cores.views,
                strict=True,
            )
        )

    def of_view(self, name: Hashable) -> ViewAnswers:
        return RoleViewAnswers(self.views[name], self)

    def plot_network(
        self, ax: Axes | None, names: int | None = None, by: View | None = None
    ) -> Axes:
        raise NotImplementedError

    def plot_matrix(self, ax: Axes | None, kind: str = "auto") -> Axes:
        from cigam_bayes.results.roles.matrix_plot import plot_role_matrix

        check_choice("kind, where there are two roles,", kind, ("auto", "adjacency"))
        return plot_role_matrix(self.cores, ax)

    def core_finding(self) -> Finding:
        """The roles that have a core, and then what each one's test found."""
        found = {title: core_finding(view) for title, view in self.shown.items()}
        details = [f"{title}: {one.answer.partition(': ')[2]}" for title, one in found.items()]
        without = [title for title, view in self.shown.items() if not core_test(view).has_core]
        first, second = found.values()
        if len(without) == 2:
            answer = f"No core was found {self._at} either {self._unit}."
            return Finding("bad", " ".join([answer, *details]), first.meaning)
        if without:
            (own,) = set(found) - set(without)
            answer = f"There is a core {self._at} only one {self._unit}, {own!r}."
            meaning = f"Do not report the ranking of {without[0]!r} as one from core to periphery."
            return Finding("doubtful", " ".join([answer, *details]), meaning)
        title, worst = min(found.items(), key=lambda item: item[1].kind == "good")
        meaning = f"{title}: {worst.meaning}" if first.kind != second.kind else worst.meaning
        answer = f"There is a core {self._at} each {self._unit}"
        if faint := [
            title for title, view in self.shown.items() if core_test(view).outcome == "faint"
        ]:
            answer += ", but a faint one" + (f" in {faint[0]!r}" if len(faint) == 1 else "")
        return Finding(worst.kind, " ".join([f"{answer}.", *details]), meaning)

    def overview_rows(self) -> dict[str, str]:
        sizes = [
            f"{title}: {cuts(view).named.sum():,} of {view.graph.n_nodes:,} nodes"
            if not cuts(view).doubt
            else f"{title}: no clear core"
            for title, view in self.shown.items()
        ]
        return super().overview_rows() | {"Cores": "\n".join(sizes)} | self.report_rows()

    def report_rows(self) -> dict[str, str]:
        if any(cuts(view).doubt for view in self.cores.views):
            return {}
        (first, second), parts = (title.lower() for title in self.shown), ("core", "periphery")
        lines = (
            f"{density:.3g} for the {first} {parts[i]} with the {second} {parts[j]}"
            for (i, j), density in np.ndenumerate(self.cores.densities)
        )
        return {"Densities": "\n".join(lines)}

    def opening_plots(self) -> list[Callable[[Axes], object]]:
        return [self.plot_network]

    def figures(self) -> list[Figure]:
        first, second = (view_figures(view, title) for title, view in self.shown.items())
        caption = "Each role in the order of its own ranking. Dashed lines mark the clear cores."
        return [
            first[0],
            second[0],
            Figure(self.plot_matrix, "Ties in ranking order", caption),
            first[1],
            second[1],
        ]


class DirectedAnswers(RoleAnswers):
    ranking_guide = (
        "This is the overall rank: a node's two ranks, each weighted by its log c. The marked core "
        "is the best cut of that ranking; P(send) and P(receive) are the chances of each role's."
    )

    @cached_property
    def roles(self) -> np.ndarray:
        """(node,) which of the clear cores each is in."""
        send, receive = (cuts(view).named for view in self.cores.views)
        return _ROLES[send + 2 * receive]

    def ranking(self, tail: float, top: int | None) -> pd.DataFrame:
        table, order = self._overall_table(tail, top), self.view.core_first
        for name, view in self.views.items():
            table[f"rank_{name}"] = view.rank_mean[order]
        for name, view in self.views.items():
            table[f"p_{name}"] = cuts(view).chances[order]
        return table

    def node_table(self) -> pd.DataFrame:
        tail = tail_of(DEFAULT_PROB)
        table = self._overall_table(tail, None)
        parts = [
            self.of_view(name).ranking(tail, None).add_suffix(f"_{name}") for name in self.views
        ]
        return pd.concat([table, *(part.reindex(table.index) for part in parts)], axis=1)

    def _overall_table(self, tail: float, top: int | None) -> pd.DataFrame:
        table = super().ranking(tail, top)
        # The overall rank's network sums opposite edges, so it can have weights of its own.
        if "strength" in table and varying_weights(self.fit.graph) is None:
            del table["strength"]
        table["role"] = self.roles[self.view.core_first]
        return table

    def report_rows(self) -> dict[str, str]:
        rows, nodes, order = {}, self.fit.graph.nodes, self.view.core_first
        for role, title in _ROLE_TITLES.items():
            if len(members := order[self.roles[order] == role]):
                rows[title] = name_some((nodes[i] for i in members.tolist()), _MOST_NAMED)
        if rows:
            rows["In neither"] = f"{np.sum(self.roles == 'neither'):,} nodes"
        return rows | super().report_rows()

    def plot_network(
        self, ax: Axes | None, names: int | None = None, by: View | None = None
    ) -> Axes:
        from cigam_bayes.results.roles.directed_plots import plot_arrows

        return plot_arrows(self.cores, by or self.view, self.roles, ax, names)

    def plot_roles(self, ax: Axes | None, names: int | None = None) -> Axes:
        from cigam_bayes.results.roles.directed_plots import plot_roles

        return plot_roles(self.cores, self.view, self.roles, ax, names)

    def figures(self) -> list[Figure]:
        caption = "Each node's two mean ranks, with 90% intervals."
        return [Figure(self.plot_roles, "Sending against receiving", caption), *super().figures()]


class TwoModeAnswers(RoleAnswers):
    _at, _unit = "on", "side"
    ranking_guide = "Each side is ranked by itself, so compare ranks only within a side."

    def node_table(self) -> pd.DataFrame:
        """The sides one after the other, under the labels that tell them apart."""
        first, second = self.cores.views
        order = np.append(first.core_first, first.graph.n_nodes + second.core_first)
        table = self.ranking(tail_of(DEFAULT_PROB), None).rename(columns={"view": "side"})
        return table.set_axis(self.fit.graph.index[order])

    def outrank_probability(self, first: Hashable, second: Hashable) -> float:
        sides = [
            name
            for name, view in self.views.items()
            if all(positions_among([node], view.graph.nodes)[0] >= 0 for node in (first, second))
        ]
        if len(sides) != 1:
            raise InputError(
                f"{first!r} and {second!r} must be on one side, and on only one, to be compared. "
                f"Ask that side's view, such as fit.views[{next(iter(self.views))!r}]."
            )
        return self.of_view(sides[0]).outrank_probability(first, second)

    def plot_network(
        self, ax: Axes | None, names: int | None = None, by: View | None = None
    ) -> Axes:
        from cigam_bayes.results.roles.two_mode_plots import plot_sides

        return plot_sides(self.cores, ax, names)

    def plot_ranking(self, ax: Axes | None, top: int, prob: float) -> Axes:
        from cigam_bayes.results.roles.two_mode_plots import plot_both_rankings

        return plot_both_rankings(self.cores, ax, top, prob)

    def plot_degree_structure(self, ax: Axes | None) -> Axes:
        from cigam_bayes.results.roles.two_mode_plots import plot_both_degrees

        return plot_both_degrees(self.cores, ax)
