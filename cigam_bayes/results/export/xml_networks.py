"""GEXF and GraphML, written by NetworkX once all is in types that Gephi and Cytoscape take."""

import math
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from cigam_bayes.display import distinct_texts, label_text
from cigam_bayes.errors import warn
from cigam_bayes.network.labels import is_missing, plain_label
from cigam_bayes.results.export.annotated import annotated_graph, node_results
from cigam_bayes.results.posterior import Posterior

# NetworkX, Gephi or Cytoscape would take an attribute of such a name for part of the format.
_RESERVED = (
    *("bipartite", "id", "label", "name", "key", "pid", "parents"),
    *("start", "end", "spells", "slices", "viz", "suid", "selected"),
)


def write_gexf(fit: Posterior, path: Path) -> None:
    nx.write_gexf(_portable_graph(fit), path)


def write_graphml(fit: Posterior, path: Path) -> None:
    nx.write_graphml_xml(_portable_graph(fit), path)


def _portable_graph(fit: Posterior) -> Any:
    table = node_results(fit, _RESERVED)
    columns = zip(distinct_texts(list(table), label_text), table.items(), strict=True)
    portable = pd.DataFrame({name: _of_one_type(column) for name, (_, column) in columns})
    network = annotated_graph(fit, portable)

    names = dict(zip(fit.graph.nodes, distinct_texts(fit.graph.nodes, label_text), strict=True))
    groups, stem = [node for node in network if node not in names], "edge "
    while groups and any(name.startswith(stem) for name in names.values()):
        stem = "_" + stem
    names |= {group: f"{stem}{number}" for number, group in enumerate(groups, start=1)}
    nx.set_node_attributes(network, names, "label")

    unknown = [own for *_, own in network.edges.data() if not math.isfinite(own.get("weight", 1))]
    for own in unknown:
        own["unusable_weight"] = str(own.pop("weight"))
    if unknown:
        warn(
            f"{len(unknown):,} links have a weight that is missing, infinite or sums to zero. They "
            "are marked by the attribute unusable_weight, and other programs will weigh them as 1."
        )
    return nx.relabel_nodes(network, names)


def _of_one_type(column: pd.Series) -> pd.Series:
    """The formats declare one type for each attribute, so a mixed column becomes text."""
    values = [None if is_missing(value) else plain_label(value) for value in column.tolist()]
    known = [value for value in values if value is not None]
    kinds = set(map(type, known))
    convert: Any = label_text
    if kinds == {bool}:
        convert = bool
    elif kinds <= {int, float} and all(
        abs(v) < (2**53 if type(v) is int else math.inf) for v in known
    ):
        convert = int if kinds == {int} else float
    return pd.Series([v if v is None else convert(v) for v in values], column.index, object)
