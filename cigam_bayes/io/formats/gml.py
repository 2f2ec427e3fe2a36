"""GML. It is parsed here, since NetworkX refuses much that igraph and others write."""

import html
import re
from typing import Any

from cigam_bayes.io.formats.graph_files import listing_of
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.objects.graphs import UNDIRECTED
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

SIGNATURE = r"(?:(?:#|Creator|Version).*+\s*+)*+graph\s*\["

Block = list[tuple[str, Any]]  # keys may repeat

# A text ends at the last quote of its line if the first is followed by no key or bracket, since
# some programs leave the quotes within it unescaped.
_TOKEN = re.compile(
    r'#.*|"[^"]*+"(?=\s*+(?:[\]#]|\Z|[A-Za-z_][\w.-]*+\s*+(?:["\[+.\d-]|(?i:nan|inf))))'
    r'|"[^\n]{0,2000}"(?=[ \t]*+$)|"[^"]*+"|[\[\]]|[^\s\[\]]+',
    re.MULTILINE,
)
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(text: str, request: Request) -> Listing:
    import networkx as nx

    with request.parsing("GML"):
        graphs = [value for key, value in _parse(text) if key == "graph" and type(value) is list]
        if len(graphs) != 1:
            raise ValueError(f"it holds {len(graphs)} graphs")
        # Gephi marks direction edge by edge, and that overrules the graph's, whose default is 0.
        edges, default = _records(graphs[0], "edge"), int(("directed", 1) in graphs[0])
        are_arcs = [edge.pop("directed", default) == 1 for edge in edges]
        if any(are_arcs):
            request.ignored.add("direction")
        is_directed = default or (request.directed and any(are_arcs))
        graph = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
        for number, node in enumerate(_records(graphs[0], "node"), start=1):
            if (name := node.pop("id", None)) is None or name in graph:
                raise ValueError(f"node {number} has no id of its own")
            graph.add_nodes_from([(name, node)])
        for number, edge in enumerate(edges, start=1):
            ends = edge.pop("source", None), edge.pop("target", None)
            if not all(end in graph for end in ends):
                raise ValueError(f"edge {number} joins {ends}, which are not both ids of nodes")
            if is_directed and not are_arcs[number - 1]:
                edge[UNDIRECTED] = True
            graph.edges[*ends, graph.add_edge(*ends)].update(edge)
    return listing_of(graph, "GML", ("label", "name"), request)


def _parse(text: str) -> Block:
    stack: list[Block] = [[]]
    key = word = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        # A value with no key follows a word that a stray one before it took for its value.
        is_word = token[0].isalpha() or token[0] == "_"
        key, word = key or (None if is_word else word), token if is_word else None
        if token == "]":
            if len(stack) == 1:
                raise ValueError(
                    f"line {text.count(chr(10), 0, match.start()) + 1} has a ] too many"
                )
            stack.pop()
            key = None
        elif token == "[":
            if len(stack) > limits.MAX_JSON_DEPTH:
                raise ValueError("its brackets are nested too deeply")
            stack.append([])
            stack[-2].append((key or "", stack[-1]))
            key = None
        elif key is None:
            key = word
        else:
            stack[-1].append((key, _value(token)))
            key = None
    if len(stack) > 1:
        raise ValueError("a [ is not closed, so it may be cut short")
    return stack[0]


def _value(token: str) -> Any:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    for kind in (int, float) if "_" not in token else ():
        try:
            return kind(token)
        except ValueError:
            continue
    return token


def _records(graph: Block, kind: str) -> list[dict[str, Any]]:
    blocks = (value for key, value in graph if key == kind and type(value) is list)
    return [{key: value for key, value in block if type(value) is not list} for block in blocks]
