"""One ranking in each period, with the nodes matched across the periods."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.display import label_text
from cigam_bayes.errors import InputError, check_number, name_some, warn
from cigam_bayes.network.labels import label_index, positions_among
from cigam_bayes.results.answers.separate import ViewAnswers
from cigam_bayes.results.partition.core_split import Split
from cigam_bayes.results.periods.moves import find_moves, moves_by_chance
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB, tail_of


@dataclass(frozen=True, eq=False)
class Panel:
    """Arrays here have the shape (node, period), in the order of `nodes` and `periods`."""

    periods: pd.Index  # all of them, in order
    rankings: Mapping[int, ViewAnswers]  # by the number of each period that was fitted
    untrusted: frozenset[int]  # periods whose draws failed their diagnostics
    title: str = ""

    @cached_property
    def usual_tables(self) -> dict[int, pd.DataFrame]:
        return {at: one.ranking(tail_of(DEFAULT_PROB), None) for at, one in self.rankings.items()}

    @cached_property
    def splits(self) -> dict[int, Split]:
        return {at: one.split(DEFAULT_PROB) for at, one in self.rankings.items()}

    @cached_property
    def _matched(self) -> tuple[pd.Index, dict[int, IntArray]]:
        return matched_labels(self.usual_tables)

    @property
    def nodes(self) -> pd.Index:
        return self._matched[0]

    def grid(self, column: str, prob: float = DEFAULT_PROB) -> FloatArray:
        """A column of the rankings; NaN where a node is absent, or a period has no fit."""
        values = np.full((len(self.nodes), len(self.periods)), np.nan)
        for at, rows in self._matched[1].items():
            table = self.usual_tables[at]
            if prob != DEFAULT_PROB:
                table = self.rankings[at].ranking(tail_of(prob), None)
            values[rows, at] = table[column].to_numpy(float)
        return values

    @property
    def has_core(self) -> np.ndarray:
        """Whether each period has a fit with a clear core."""
        return np.array(
            [at in self.splits and self.splits[at].clear for at in range(len(self.periods))]
        )

    @property
    def membership(self) -> FloatArray:
        """Chances of being in the core: 0 for an absent node, and NaN if no core is clear."""
        return np.where(self.has_core, np.nan_to_num(self.grid("p_core")), np.nan)

    def core_sizes(self, prob: float) -> pd.DataFrame:
        splits = [one.split(prob) for one in self.rankings.values()]
        rows = [(one.size, *one.size_interval, len(one.membership), one.clear) for one in splits]
        columns = ["size", "size_lower", "size_upper", "nodes", "clear"]
        return pd.DataFrame(rows, self.periods[list(self.rankings)], columns)

    def moves(self, sure: float) -> pd.DataFrame:
        if not 0.5 < check_number("sure", sure) <= 1:
            raise InputError(f"sure must be above 0.5 and at most 1, not {sure}.")
        chances, given = self.membership, self.grid("p_core")
        found = find_moves(chances, sure)
        nodes, earlier, later = found[np.argsort(found[:, 2], kind="stable")].T
        before, after = chances[nodes, earlier], chances[nodes, later]
        columns = {
            "move": np.where(after > before, "entered", "left"),
            "since": self.periods[earlier],
            "period": self.periods[later],
            "chance": np.maximum((1 - before) * after, before * (1 - after)),
            "p_core_before": before,
            "p_core_after": after,
            "note": [
                self._note(given[node], ends)
                for node, *ends in zip(nodes, earlier, later, strict=True)
            ],
        }
        table = pd.DataFrame(columns, self.nodes[nodes])
        # An absence is no accident of the draws, so it has no part in the moves by chance.
        by_chance = moves_by_chance(np.where(self.has_core, given, np.nan), sure)
        table.attrs.update(sure=sure, expected_by_chance=by_chance)
        return table

    def _note(self, chances: FloatArray, ends: Sequence[int]) -> str:
        names = {at: label_text(self.periods[at]) for at in ends}
        notes = [f"absent in {names[at]}" for at in ends if np.isnan(chances[at])]
        notes += [
            f"the fit of {names[at]} failed its checks" for at in ends if at in self.untrusted
        ]
        return "; ".join(notes)


def by_node_and_period(tables: Mapping[int, pd.DataFrame], periods: pd.Index) -> pd.DataFrame:
    """The periods' rankings as one table: each node's rows together, in order of time."""
    nodes, rows = matched_labels(tables)
    codes = np.concatenate(list(rows.values()))
    times = np.concatenate([np.full(len(table), at) for at, table in tables.items()])
    order = np.lexsort((times, codes))
    index = pd.MultiIndex([nodes, periods], [codes[order], times[order]], names=["node", "period"])
    return pd.concat(tables.values(), ignore_index=True).iloc[order].set_axis(index)


def matched_labels(tables: Mapping[int, pd.DataFrame]) -> tuple[pd.Index, dict[int, IntArray]]:
    """All labels, in the last table's order and then as they drop out; and each row's number."""
    labels: list[Hashable] = []
    numbers = {}
    for at in reversed(list(tables)):
        own = tables[at].index.tolist()
        numbers[at] = found = positions_among(own, labels)
        new = np.flatnonzero(found < 0)
        found[new] = len(labels) + np.arange(len(new))
        labels += [own[row] for row in new]
    return label_index(labels), {at: numbers[at] for at in tables}


def matched_views(fits: Mapping[Hashable, Posterior]) -> dict[Hashable, list[Hashable]]:
    """The names of each period's views, in the order of the first period's.

    Two sides are matched by name. Names such as "source" and "target" go with the columns and not
    with the nodes, so the labels overrule them where every node in common says otherwise.
    """
    first = next(iter(fits.values())).graph.sides
    names, doubtful = {}, []
    for period, fit in fits.items():
        own = fit.graph.sides
        by_name = _are_swapped(*([{name} for name in one] for one in (first, own)))
        by_label = _are_swapped(*(list(map(set, one.values())) for one in (first, own)))
        is_swapped = by_name if by_label is None else by_label
        if own and by_name != bool(is_swapped):
            doubtful.append(period)
        names[period] = list(fit.views)[:: -1 if is_swapped else 1]
    if doubtful:
        warn(
            f"The names of the sides in {name_some(doubtful)} do not match them to those of the "
            f"first period. {name_some(names[doubtful[0]])} of {doubtful[0]!r} were taken for "
            f"{name_some(first)}. Give each side the same name in every period."
        )
    return names


def _are_swapped(first: Sequence[set[Any]], second: Sequence[set[Any]]) -> bool | None:
    """Whether what two pairs of sets share is in opposite places; None if that is mixed, or nil."""
    straight = any(map(set.intersection, first, second, strict=True))
    crossed = any(map(set.intersection, first, second[::-1], strict=True))
    return None if straight == crossed else crossed
