"""What the public functions accept as a network, and as ranks."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import IO, Any, Protocol, TypeAlias

import pandas as pd


class GraphObject(Protocol):
    """A `Hypergraph`, a NetworkX graph or an XGI hypergraph."""

    @property
    def edges(self) -> Any: ...


PathLike: TypeAlias = str | os.PathLike[str]
# A graph object, a list of edges, or a file, table or matrix that `read` understands.
NetworkLike: TypeAlias = GraphObject | Iterable[Iterable[Hashable]] | PathLike | IO | pd.DataFrame
# A number in [0, 1] for each label, or a file or node attribute that holds them.
RanksLike: TypeAlias = pd.Series | Mapping[Any, float] | PathLike
