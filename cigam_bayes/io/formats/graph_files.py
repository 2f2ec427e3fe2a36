"""GraphML, GEXF and GML, parsed by NetworkX."""

import io
import re
import warnings
from dataclasses import replace
from typing import Any

from cigam_bayes.io.listing import Listing, named_if_distinct
from cigam_bayes.io.objects.graphs import by_sides, pairs_of
from cigam_bayes.io.request import Request
from cigam_bayes.network.labels import typed_labels


def read_graphml(text: str, request: Request) -> Listing:
    import networkx as nx

    if len(re.findall(r"<graph[\s>]", text)) > 1:
        raise request.error("It holds several graphs, or nested ones. Export one flat graph.")
    if "<hyperedge" in text:
        raise request.error("GraphML hyperedges cannot be read. Export one edge a line, or HIF.")
    with request.parsing("GraphML"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No key type|GraphML port")
        graph = nx.read_graphml(_xml(text, request), force_multigraph=True)
    # igraph and yEd number their nodes n0, n1, and keep the names in an attribute.
    is_serial = all(re.fullmatch(r"n\d+", node) for node in graph)
    return _listing(graph, "GraphML", ("name", "label") if is_serial else (), request)


def read_gexf(text: str, request: Request) -> Listing:
    import networkx as nx

    # The versions differ in nothing that matters here, and NetworkX knows only some namespaces.
    text = re.sub(r"https?://(www\.)?gexf\.net/1\.\d(draft)?", "http://www.gexf.net/1.2draft", text)
    if not re.search(r"<gexf[^>]*xmlns\s*=", text):
        text = text.replace("<gexf", '<gexf xmlns="http://www.gexf.net/1.2draft"', 1)
    is_directed = bool(re.search(r'type="(directed|mutual)"', text))
    text = re.sub(r'\s(defaultedge)?type="(directed|undirected|mutual)"', "", text)
    with request.parsing("GEXF"):
        graph = nx.read_gexf(_xml(text, request))
    links = [data for *_, data in graph.edges(data=True)]
    if any("weight" in data for data in links):
        for data in links:
            data.setdefault("weight", 1.0)  # the format's default, which Gephi leaves out
    if is_directed:
        request.ignored.add("direction")
    return _listing(graph, "GEXF", ("label",), request)


def read_gml(text: str, request: Request) -> Listing:
    import networkx as nx

    # NetworkX takes only ASCII, and repeated edges only in a declared multigraph.
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(r"(?m)^\s*multigraph\s+[01]\s*$", "", text)
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    with request.parsing("GML"):
        graph = nx.parse_gml(text, label=None)
    return _listing(graph, "GML", ("label", "name"), request)


def _xml(text: str, request: Request) -> io.BytesIO:
    if "<!ENTITY" in text:
        raise request.error("It defines XML entities, which can expand without end. Remove them.")
    # The text is decoded already, so the declared encoding no longer holds.
    return io.BytesIO(re.sub(r"\A\s*<\?xml[^>]*\?>", "", text).encode())


def _listing(graph: Any, kind: str, name_keys: tuple[str, ...], request: Request) -> Listing:
    request.note(f"Read as {kind}.")
    key = next((key for key in name_keys if any(v is not None for _, v in graph.nodes(key))), None)
    names = [data.pop(key, None) for _, data in graph.nodes(data=True)]
    listing = pairs_of(graph, request)
    if key:
        texts = [None if name is None else str(name) for name in names]
        listing = named_if_distinct(_typed(listing), texts, request)
    return _typed(by_sides(listing, request))


def _typed(listing: Listing) -> Listing:
    if not all(isinstance(label, str) for label in listing.labels):
        return listing
    return replace(listing, labels=typed_labels(list(map(str, listing.labels))))
