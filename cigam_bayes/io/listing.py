"""What every reader returns: edges as the source lists them, before the clean-up."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Self

import numpy as np
import pandas as pd

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.errors import name_some
from cigam_bayes.io.period_order import periods_of
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits
from cigam_bayes.network.labels import (
    as_one_value,
    is_missing,
    label_text,
    plain_label,
    typed_labels,
)
from cigam_bayes.network.numbering import number_edges
from cigam_bayes.network.numerals import any_number, means_missing

PERIOD = "cigam_bayes.period"  # of an edge whose reader has placed it in `Request.periods` itself


@dataclass(frozen=True, eq=False)
class Listing:
    """Edges as runs of `sizes` indices into `labels`. `declared` nodes count even in no edge.

    For `Request.directed`, a reader lists each edge's sender first. For `Request.two_mode`, it
    lists pairs, and either marks the labels of the `second` side or puts that side's member last.
    """

    members: IntArray
    sizes: IntArray
    labels: Sequence[Hashable]
    declared: BoolArray | bool = False
    attributes: pd.DataFrame | None = None  # one row a label
    weights: FloatArray | None = None  # one an edge; `Request.weighed` names their source
    ordered: bool = True  # False where the order of an edge's members cannot mean anything
    second: BoolArray | None = None  # one a label; a label on both sides is in `labels` twice
    side_names: tuple[str, str] | None = None
    periods: IntArray | None = None  # one an edge: its place in `Request.periods`, or −1
    edge_names: np.ndarray | None = None  # objects, one an edge, for when edges become a side

    @classmethod
    def of_pairs(cls, tails: Any, heads: Any, labels: Sequence[Hashable], **rest: Any) -> Self:
        """A graph that declares all its nodes."""
        members = np.column_stack([tails, heads]).astype(np.int64).ravel()
        return cls(members, np.full(len(tails), 2), labels, True, **rest)

    @classmethod
    def of_edges(
        cls,
        edges: Iterable[Iterable[Hashable]],
        nodes: Mapping[Any, Mapping[Any, Any]] | None = None,
    ) -> Self:
        """Edges as lists of labels. `nodes` has the attributes of those that are declared."""
        members, sizes, labels, n_declared = number_edges(edges, nodes, question=False)
        attributes = attribute_table(nodes.get(label, {}) for label in labels) if nodes else None
        return cls(members, sizes, labels, np.arange(len(labels)) < n_declared, attributes)

    @classmethod
    def of_memberships(
        cls,
        groups: IntArray,
        members: IntArray,
        labels: Sequence[Hashable],
        weights: FloatArray | None = None,
        **rest: Any,
    ) -> Self:
        """One edge for each group, in the order in which the groups first occur.

        `weights` has one for each membership. They are the edges' weights if no group has two
        different ones; otherwise they weigh members and not edges, and are left out.
        """
        numbers = pd.factorize(groups)[0]
        order, sizes = np.argsort(numbers, kind="stable"), np.bincount(numbers)
        if weights is not None:
            firsts = weights[order[np.cumsum(sizes) - sizes]]
            weights = firsts if np.array_equal(firsts[numbers], weights, equal_nan=True) else None
        return cls(
            members[order].astype(np.int64), sizes, labels, weights=weights, ordered=False, **rest
        )

    def where(self, keep: BoolArray) -> Listing:
        """Only the marked edges."""
        members = self.members[np.repeat(keep, self.sizes)]
        weights = None if self.weights is None else self.weights[keep]
        names = None if self.edge_names is None else self.edge_names[keep]
        sizes = self.sizes[keep]
        periods = None if self.periods is None else self.periods[keep]
        return replace(
            self, members=members, sizes=sizes, weights=weights, edge_names=names, periods=periods
        )

    def as_sets(self) -> Listing:
        """Edges whose members are in no order."""
        return replace(self, ordered=False)

    def as_hyperedges(self, names: Iterable[Hashable] | None = None) -> Listing:
        """Sets that can become a side, even if all are pairs. They are numbered unless named."""
        names = range(1, len(self.sizes) + 1) if names is None else names
        return replace(self, ordered=False, edge_names=np.fromiter(names, dtype=object))

    def both_ways(self, undirected: BoolArray | bool, request: Request) -> Listing:
        """Where direction is kept, each pair that the source calls undirected, in both orders."""
        marked = np.broadcast_to(undirected, len(self.sizes))
        if request.two_mode and marked.all():
            return replace(self, ordered=False)
        if not (request.directed and marked.any()):
            return self
        if (self.sizes[marked] > 2).any():
            return replace(self, ordered=False)
        marked = marked & (self.sizes == 2)
        request.doubt(
            f"Edges that have no direction were taken to run both ways: {marked.sum():,}."
        )
        back = self.where(marked)
        if request.weight_lines is not None and len(request.weight_lines) == len(marked):
            request.weight_lines = np.append(request.weight_lines, request.weight_lines[marked])
        return replace(
            self,
            members=np.append(self.members, back.members.reshape(-1, 2)[:, ::-1]),
            sizes=np.append(self.sizes, back.sizes),
            weights=None if self.weights is None else np.append(self.weights, self.weights[marked]),
            periods=None if self.periods is None else np.append(self.periods, self.periods[marked]),
        )

    def weighed(
        self, weights: FloatArray, source: str, request: Request, lines: IntArray | None = None
    ) -> Listing:
        """With these weights, one for each edge, and without the edges that are too light.

        See `Request.weighed` for `source` and `lines`.
        """
        if request.weight is False:
            return self
        keep = request.weighed(weights, source, lines)
        dropped = self.members[np.repeat(~keep & (self.sizes > 1), self.sizes)]
        request.strand(self.labels[i] for i in pd.unique(dropped).tolist())
        return replace(self, weights=weights).where(keep)


def typed(listing: Listing) -> Listing:
    """With integers for labels, if all are the texts of such."""
    if not all(isinstance(label, str) for label in listing.labels):
        return listing
    return replace(listing, labels=typed_labels(list(map(str, listing.labels))))


def attribute_table(records: Iterable[Mapping[Any, Any]]) -> pd.DataFrame | None:
    """One row for each node's attributes. A list or a dictionary is kept as JSON text."""
    rows = [{name: as_one_value(value) for name, value in record.items()} for record in records]
    if not any(rows):
        return None
    limits.check_limit(len(rows) * len(set().union(*rows)), limits.MAX_MEMBERS, "node attributes")
    table = pd.DataFrame(rows, dtype=object)
    try:
        return table.infer_objects()
    except OverflowError, UnicodeError:  # an integer that no float holds, or half a character
        return table


def weight_in(value: Any) -> float:
    """A weight as a file or object holds it; NaN if that is no number."""
    if type(value) is float:
        return value
    if isinstance(value, str) and re.fullmatch(r"(?i)[+-]?inf(inity)?", value):
        return float(value)
    return np.nan if (number := any_number(plain_label(value))) is None else number


def weights_in(
    records: Sequence[Mapping[Any, Any]], request: Request
) -> tuple[FloatArray, str] | None:
    """The weight among each edge's attributes, NaN where it has none, and where that is from."""
    names = {name for record in records for name in record}
    if any(str(name).lower() in ("time", "timestamp", "date", "start", "spells") for name in names):
        request.ignored.add("time")
    wanted = [request.weight] if request.weight else ["weight", "Weight", "value"]
    name = next((name for name in wanted if name in names), None)
    if name is None or request.weight is False:
        if request.weight:
            have = name_some(sorted(map(str, names)), 20) or "none"
            raise request.error(f"No edge has the attribute {request.weight!r}. They have {have}.")
        return None
    weights = np.array([weight_in(record.get(name)) for record in records], dtype=float)
    is_text = (isinstance(value := r.get(name), str) and not means_missing(value) for r in records)
    if not request.weight and np.isnan(weights).all() and any(is_text):
        request.doubt(f"The attribute {name!r} holds no numbers, and was not taken as weights.")
        return None
    return weights, f"the attribute {name!r}"


def weighed(listing: Listing, records: Sequence[Mapping[Any, Any]], request: Request) -> Listing:
    """With the weights that the edges' attributes hold, and without edges that are too light."""
    if request.where:
        keep = chosen_records(records, request)
        listing, records = listing.where(keep), list(compress(records, keep))
    listing = replace(listing, periods=periods_in(records, request))
    found = weights_in(records, request)
    return listing if found is None else listing.weighed(*found, request)


def periods_in(records: Sequence[Mapping[Any, Any]], request: Request) -> IntArray | None:
    """Each edge's period, where `time` names one of its attributes."""
    if request.time is None:
        return None
    if records and PERIOD in records[0]:
        return np.array([record[PERIOD] for record in records])
    if request.time == "start" and any("end" in record for record in records):
        request.doubt("Each edge is only in the period of its 'start', however late its 'end' is.")
    return periods_of(_attribute(records, request.time, request), request)


def chosen_records(
    records: Sequence[Mapping[Any, Any]], request: Request, what: str = "edges"
) -> BoolArray:
    """Which edges have the attributes that `where` asks for."""
    keep = np.ones(len(records), dtype=bool)
    for name in request.where:
        codes, values = pd.factorize(np.array(_attribute(records, name, request), dtype=object))
        keep &= request.wanted(name, values.tolist())[codes]
    request.report_kept(keep, what)
    return keep


def _attribute(records: Sequence[Mapping[Any, Any]], name: Any, request: Request) -> list[str]:
    """Each edge's value as text, empty where it has none."""
    if not any(name in record for record in records):
        have = name_some(sorted({str(key) for record in records for key in record}), 20) or "none"
        raise request.error(f"No edge has the attribute {name!r}. They have {have}.")
    values = (record.get(name) for record in records)
    return ["" if is_missing(value) else label_text(value) for value in values]


def named_if_distinct(listing: Listing, names: Sequence[Any], request: Request) -> Listing:
    """Label nodes by name, keeping their ids as an attribute; if names repeat, the reverse."""
    attributes = listing.attributes
    if attributes is None:
        attributes = pd.DataFrame(index=range(len(names)))
    labels, request.is_named = listing.labels, True
    if None in names or "" in names or len(set(names)) < len(names):
        request.note("Nodes keep their ids, since some names repeat or are missing.")
        attributes = attributes.assign(label=names)
    elif list(map(str, names)) != list(map(str, labels)):
        if list(labels) not in (list(range(len(names))), list(range(1, len(names) + 1))):
            request.note("Nodes are labelled by name; their ids are the node attribute 'id'.")
            attributes = attributes.assign(id=labels)
        labels = typed_labels(list(map(str, names)))
        renamed = dict(zip(listing.labels, labels, strict=True)) if request.stranded else {}
        request.stranded[:] = [renamed.get(label, label) for label in request.stranded]
    else:
        return listing
    return replace(listing, labels=labels, attributes=attributes if attributes.size else None)
