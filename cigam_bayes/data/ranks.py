"""Ranks by label: reading them, scaling raw scores, and matching them to a hypergraph's nodes."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.data.hypergraph import Hypergraph
from cigam_bayes.data.labels import folded, is_missing, label_index, match_labels, plain_label
from cigam_bayes.data.node_tables import NodeTable, node_table
from cigam_bayes.data.request import Request, option, warn
from cigam_bayes.data.tabular import vocabulary
from cigam_bayes.data.tabular.numbers import number_in
from cigam_bayes.data.unpacking import place_of
from cigam_bayes.errors import InputError, name_some

_RESCALE = "Rescale raw scores with scale_ranks, or read them with scale=True (--scale-ranks)."


def align_ranks(graph: Hypergraph, ranks: Any) -> FloatArray:
    """The rank of each node, in the order of `graph.nodes`, from a Series, mapping or file."""
    if isinstance(ranks, str | os.PathLike):
        return resolve_ranks(graph, ranks).to_numpy(copy=True)
    labels, values = _labelled(ranks)
    rows = _rows_of(graph, labels, "")
    return _checked(_numbers(values[rows], graph.nodes), graph.nodes, scale=False)


def scale_ranks(scores: Any, *, reverse: bool = False) -> pd.Series:
    """Raw scores as ranks: log(1 + x), then min-max. With `reverse`, the lowest is the core.

    >>> scale_ranks({"a": 0, "b": 9, "c": 99}).tolist()
    [0.0, 0.5, 1.0]
    """
    labels, values = _labelled(scores)
    return _as_ranks(_numbers(values, labels), labels, scale=True, reverse=reverse)


def read_ranks(
    path: Any,
    *,
    column: str | int | None = None,
    label: str | int | None = None,
    scale: bool = False,
    reverse: bool = False,
    header: bool | None = None,
    skip: int = 0,
    comments: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.Series:
    """Ranks by label, from a table with one row a node.

    `column` holds the ranks and `label` the labels. `scale` applies `scale_ranks`, and `reverse`
    makes the lowest value the core. The rest is as in `read`.
    """
    request = Request(
        place_of(path),
        header=header,
        skip=skip,
        comments=comments,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    return _from_file(path, request, column, label, scale, reverse)


def resolve_ranks(
    graph: Hypergraph,
    source: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    scale: bool = False,
    reverse: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.Series:
    """The ranks of a network's nodes, from a file, a node attribute, or "degree".

    Scores are scaled over the network's own nodes; degrees always are.
    """
    attributes = graph.node_attributes
    names = [name for name in attributes if folded(name) == folded(os.fspath(source))]
    if not os.path.isfile(os.path.expanduser(source)):
        if names:
            values = _numbers(attributes[names[0]].to_numpy(), graph.nodes)
            return _as_ranks(values, graph.nodes, scale, reverse)
        if source == "degree":
            return scale_ranks(graph.degrees, reverse=reverse)
        if not os.path.exists(os.path.expanduser(source)):
            raise InputError(
                f"{source} does not exist as a file of ranks, and is not a node attribute. Give a "
                f"file, or one of {name_some([*attributes, 'degree'], 20)}."
            )
    request = Request(place_of(source), encoding=encoding, decimal=decimal)
    return _from_file(source, request, column, None, scale, reverse, graph)


def _from_file(
    path: Any,
    request: Request,
    column: str | int | None,
    label: str | int | None,
    scale: bool,
    reverse: bool,
    graph: Hypergraph | None = None,
) -> pd.Series:
    request.columns = None if column is None else [column]
    with request.within_limits():
        nodes = node_table(path, request, label)
    position = _rank_column(nodes) if column is None else nodes.table.find(column, request)
    labels, values, lines = nodes.labels, nodes.numbers(position, "The rank"), nodes.table.lines
    if graph is not None:
        rows = _rows_of(graph, labels, f"{request.place}: ")
        labels, values, lines = graph.nodes, values[rows], lines[rows]
    if fault := _first_fault(values, labels, scale):
        raise request.error(fault[1], lines[fault[0]])
    request.conclude()
    return _as_ranks(values, labels, scale, reverse)


def _rank_column(nodes: NodeTable) -> int:
    table, request = nodes.table, nodes.request
    named = vocabulary.named(table.names or (), [*vocabulary.RANKS[:-1], "rankmean"])
    candidates = [i for i in named if i != nodes.key] or nodes.numeric or nodes.others
    if not candidates:
        raise request.error(
            f"Ranks need two columns, label and rank, and there is one. "
            f"Check {option('delimiter')}."
        )
    if len(candidates) > 1:
        raise request.error(
            f"The ranks could be in any of the columns {table.describe(candidates)}. Name one "
            "with read_ranks(..., column=) (--rank-column)."
        )
    return candidates[0]


def _labelled(ranks: Any) -> tuple[list[Hashable], np.ndarray]:
    if isinstance(ranks, pd.DataFrame) and ranks.shape[1] == 1:
        ranks = ranks.iloc[:, 0]
    if isinstance(ranks, pd.Series):
        return ranks.index.tolist(), ranks.to_numpy()
    if isinstance(ranks, Mapping):
        return list(ranks), np.fromiter(ranks.values(), dtype=object, count=len(ranks))
    advice = "For values in the order of g.nodes, pass pd.Series(values, index=g.index)."
    if isinstance(ranks, pd.DataFrame):
        advice = "Pass one column, with the labels as its index, or use read_ranks(frame)."
    raise InputError(
        f"ranks must be a Series or a mapping by label, not {type(ranks).__name__}. {advice}"
    )


def _rows_of(graph: Hypergraph, labels: Sequence[Hashable], place: str) -> IntArray:
    """Where each node's rank is among `labels`."""
    rows = match_labels(graph, labels)
    if (rows >= 0).all() and len(labels) == len(rows):
        return rows
    spare = [labels[i] for i in np.setdiff1d(np.arange(len(labels)), rows).tolist()]
    if missing := [graph.nodes[i] for i in np.flatnonzero(rows < 0).tolist()]:
        hint = f" The ranks name {name_some(spare, 3)}, which the network lacks." if spare else ""
        by_folded = {folded(label): label for label in spare}
        if near := [node for node in missing if folded(node) in by_folded]:
            hint = (
                f" {near[0]!r} and {by_folded[folded(near[0])]!r} differ only in case or spacing."
            )
        raise InputError(
            f"{place}Ranks are missing for {len(missing):,} of the {graph.n_nodes:,} nodes: "
            f"{name_some(missing)}.{hint} Give every node a rank, under its label in the network."
        )
    warn(
        f"{place}Ranks were ignored for labels that are not nodes: {name_some(spare)}. To count "
        f"them as isolated nodes, build the network with {option('nodes')}."
    )
    return rows


def _numbers(values: np.ndarray, labels: Sequence[Hashable]) -> FloatArray:
    if values.dtype.kind in "biuf":
        return values.astype(float)
    numbers = np.full(len(values), np.nan)
    for i, value in enumerate(map(plain_label, values)):
        if (number := number_in(value, ".")) is not None and "," not in str(value):
            numbers[i] = number
        elif not is_missing(value):
            raise InputError(f"The rank of node {labels[i]!r} is {value!r}. Give a number.")
    return numbers


def _first_fault(
    values: FloatArray, labels: Sequence[Hashable], scale: bool
) -> tuple[int, str] | None:
    """The first value that cannot be a rank, or with `scale` a score, and what is wrong with it."""
    if len(missing := np.flatnonzero(np.isnan(values))):
        nodes = name_some(labels[i] for i in missing.tolist())
        return missing[0], f"The rank of node {nodes} is missing (NaN). Give every node a number."
    bad = np.flatnonzero((values < 0) | (np.isinf(values) if scale else values > 1))
    if not len(bad):
        return None
    which = f"{values[bad[0]]:.12g} of node {labels[bad[0]]!r}"
    more = f", like {len(bad) - 1:,} more" if len(bad) > 1 else ""
    if scale:
        return bad[0], f"The score {which} is negative or infinite{more}. Give scores from 0 up."
    return bad[0], f"The rank {which} is outside [0, 1]{more}. {_RESCALE}"


def _checked(values: FloatArray, labels: Sequence[Hashable], scale: bool) -> FloatArray:
    if fault := _first_fault(values, labels, scale):
        raise InputError(fault[1])
    return values


def _as_ranks(
    values: FloatArray, labels: Sequence[Hashable], scale: bool, reverse: bool
) -> pd.Series:
    values = _checked(values, labels, scale)
    if scale:
        logs = np.log1p(values)
        if not len(logs) or logs.min() == logs.max():
            raise InputError("The scores are all equal, so they rank nothing. Give other scores.")
        values = (logs - logs.min()) / (logs.max() - logs.min())
    return pd.Series(1 - values if reverse else values, index=label_index(labels), name="rank")
