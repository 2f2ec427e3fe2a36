"""What the public functions accept as a network, and as ranks."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import IO, Any, Protocol

import pandas as pd


class GraphObject(Protocol):
    """A `Hypergraph`, a NetworkX graph or an XGI hypergraph."""

    @property
    def edges(self) -> Any: ...


type PathLike = str | os.PathLike[str]
# A graph object, a list of edges, or a file, table or matrix that `read` understands.
type NetworkLike = GraphObject | Iterable[Iterable[Hashable]] | PathLike | IO | pd.DataFrame
# A number in [0, 1] for each label, or a file or node attribute that holds them.
type RanksLike = pd.Series | Mapping[Any, float] | PathLike
