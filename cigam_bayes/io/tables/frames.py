"""From a DataFrame to a table."""

from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import IntArray
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.table import Collector, Table
from cigam_bayes.network import limits
from cigam_bayes.network.kinds import side_names
from cigam_bayes.network.labels import is_missing, plain_label


class Members(tuple[Any, ...]):
    """A list or set in one cell. A plain tuple is a label, unless its column is read as lists."""


def frame_table(frame: pd.DataFrame, request: Request) -> Table:
    """The cells of a DataFrame. Its index is the first column, unless it only numbers the rows."""
    limits.check_limit(frame.size, limits.MAX_MEMBERS, "cells")
    request.row_word = "row"
    if request.two_mode and not request.side_names:
        sides = side_names(frame.index.name, frame.columns.name)
        request.side_names = sides[::-1] if sides and request.transpose else sides
    names = [_plain(name) for name in frame.columns]
    has_names = names != list(range(len(names)))
    columns: list[Any] = [frame.iloc[:, position] for position in range(len(names))]
    if _index_has_labels(frame, has_names, request):
        # The levels of a named MultiIndex are columns, as after a groupby.
        index = frame.index
        levels = [index.get_level_values(i) for i in range(index.nlevels)]
        if None in index.names:
            levels = [index.to_flat_index()]
        columns = [*levels, *columns]
        names, has_names = [*(_plain(level.name) for level in levels), *names], True
    collector = Collector()
    grid = np.zeros((len(frame), len(columns)), dtype=np.int32)
    for position, column in enumerate(columns):
        grid[:, position] = _codes(column, collector, request)
    collector.add(grid.ravel(), np.full(len(grid), len(columns)), np.arange(len(grid)) + 1)
    categories = {
        position: list(map(_plain, column.dtype.categories))
        for position, column in enumerate(columns)
        if isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered
    }
    header = tuple(names) if has_names else None
    return collector.table(is_text=False, names=header, categories=categories)


def _index_has_labels(frame: pd.DataFrame, has_names: bool, request: Request) -> bool:
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        return True
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return False
    if has_names and (vocabulary.ends(frame.columns) or vocabulary.is_known(frame.columns[0])):
        return False
    if has_names and len(frame) == frame.shape[1] and set(frame.index) == set(frame.columns):
        return True
    is_binary = frame.shape[1] > 2 and bool(frame.isin([0, 1]).all(axis=None))
    return request.format == "incidence" or (has_names and is_binary)


def _codes(column: Any, collector: Collector, request: Request) -> IntArray:
    try:
        if column.dtype != object:
            positions, distinct = pd.factorize(column)
            return collector.code([*map(_plain, distinct), ""])[positions]
        return collector.code(list(map(_plain, column)))
    except TypeError, UnicodeError:
        raise request.error(
            f"The column {column.name!r} holds objects that cannot be labels. Drop it."
        ) from None


def _plain(value: Any) -> Any:
    """A cell as a Python value. Missing values turn whole numbers into floats; that is undone."""
    if type(value) is str:
        return value if value.strip() else ""
    if isinstance(value, list | set | np.ndarray):
        return Members(map(_plain, value)) or ""
    if isinstance(value, dict):
        return str(value)
    if is_missing(value):
        return ""
    value = plain_label(value)
    is_whole = isinstance(value, bool) or (isinstance(value, float) and value.is_integer())
    return int(value) if is_whole else value
