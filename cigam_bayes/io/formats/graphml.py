"""GraphML, parsed by NetworkX."""

import io
import re
import warnings
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

from cigam_bayes.io.formats import graph_files, xml_names
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.objects.graphs import UNDIRECTED
from cigam_bayes.io.request import Request

SIGNATURE = r"(?s)(<[?!].*)?<graphml[\s>]"


def read(text: str, request: Request) -> Listing:
    if len(re.findall(r"<graph[\s>]", text)) > 1:
        raise request.error("It holds several graphs, or nested ones. Export one flat graph.")
    if "<hyperedge" in text:
        raise request.error("GraphML hyperedges cannot be read. Export one edge a line, or HIF.")
    with request.parsing("GraphML"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No key type|GraphML port")
        graph = graph_files.parsed(text, partial(_network, request), _mend, request)
    for name, value in graph.graph.get("node_default", {}).items():
        for _, data in graph.nodes(data=True):
            data.setdefault(name, value)
    for name, value in graph.graph.get("edge_default", {}).items():
        # A default of zero is a placeholder: it would take away the edges that it applies to.
        for *_, data in graph.edges(data=True) if value else ():
            data.setdefault(name, value)
    graph = xml_names.with_texts_restored(graph)
    # igraph and yEd number their nodes n0, n1, and keep the names in an attribute.
    is_serial = all(re.fullmatch(r"n\d+", node) for node in graph)
    return graph_files.listing_of(graph, "GraphML", ("name", "label") if is_serial else (), request)


def _network(request: Request, stream: io.BytesIO) -> Any:
    import networkx as nx

    if re.search(rb"\sdirected\s*=", stream.getvalue()):
        root = fromstring(stream.getvalue())
        _make_edges_alike(root, request)
        stream = io.BytesIO(tostring(root))
    return nx.read_graphml(stream, force_multigraph=True)


def _mend(root: Element) -> None:
    """Make every attribute readable."""
    if not root.tag.startswith("{http://graphml.graphdrawing.org/xmlns}"):
        for element in root.iter():
            element.tag = "{http://graphml.graphdrawing.org/xmlns}" + element.tag.rpartition("}")[2]
    keys: dict[str | None, Element] = {}
    for key in root.findall("{*}key"):
        if keys.setdefault(key.get("id"), key) is not key:
            root.remove(key)
    values: dict[str | None, list[str]] = {name: [] for name in keys}
    for parent in root.iter():
        for data in parent.findall("{*}data"):
            if data.get("key") in keys:
                values[data.get("key")].append(data.text or "")
            else:
                parent.remove(data)
    for name, key in keys.items():
        key.attrib.setdefault("attr.name", name or "")
        for default in key.findall("{*}default"):
            if not graph_files.fits(key.get("attr.type"), [default.text or "?"]):
                key.remove(default)
        if not graph_files.fits(key.get("attr.type"), values[name]):
            key.set("attr.type", "string")


def _make_edges_alike(root: Element, request: Request) -> None:
    """An edge's `directed` overrules the graph's `edgedefault`. NetworkX takes no such mix.

    So where direction is kept all edges become arcs, and those that are not are marked.
    """
    space = root.tag.removesuffix("graphml")
    declaration = {"id": UNDIRECTED, "for": "edge", "attr.name": UNDIRECTED, "attr.type": "boolean"}
    root.insert(0, Element(f"{space}key", declaration))
    for graph in root.findall("{*}graph"):
        default = "true" if graph.get("edgedefault") == "directed" else "false"
        if request.directed:
            graph.set("edgedefault", "directed")
        for edge in graph.findall("{*}edge"):
            if edge.attrib.pop("directed", default).strip().lower() in ("true", "1"):
                request.ignored.add("direction")
            elif request.directed:
                SubElement(edge, f"{space}data", key=UNDIRECTED).text = "true"
