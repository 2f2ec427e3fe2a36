"""GEXF, parsed by NetworkX."""

import io
import re
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, fromstring, tostring

from cigam_bayes.io.formats import gexf_times, graph_files
from cigam_bayes.io.listing import Listing, weight_in
from cigam_bayes.io.objects.graphs import UNDIRECTED
from cigam_bayes.io.request import Request

SIGNATURE = r"(?s)(<[?!].*)?<gexf[\s>]"
_NAMESPACE = re.compile(r"https?://(www\.)?(gexf\.net|gephi\.org/gexf)/1\.\d(draft)?")
_TIME = r"""\s(?:start|end|startopen|endopen|timestamps?|intervals)\s*=\s*["']"""
_TIMED = re.compile(rf"<(?:node|edge|spell|slice|attvalue)\b[^<>]*?{_TIME}")


def read(text: str, request: Request) -> Listing:
    # The versions differ in nothing that matters here, and NetworkX knows only some namespaces.
    text = _NAMESPACE.sub("http://www.gexf.net/1.2draft", text)
    if not re.search(r"<gexf[^>]*xmlns\s*=", text):
        text = text.replace("<gexf", '<gexf xmlns="http://www.gexf.net/1.2draft"', 1)
    if _TIMED.search(text):
        request.ignored.add("time")
        # Read as static, an attribute has the last of its values.
        text = re.sub(r"""(<attributes\b[^<>]*?)\smode\s*=\s*["']dynamic["']""", r"\1", text)
    with request.parsing("GEXF"):
        graph = graph_files.parsed(text, partial(_network, request), _mend, request)
    links = [data for *_, data in graph.edges(data=True)]
    if any("weight" in data for data in links):
        for data in links:
            data.setdefault("weight", 1.0)  # the format's default, which Gephi leaves out
    return graph_files.listing_of(graph, "GEXF", ("label",), request)


def _network(request: Request, stream: io.BytesIO) -> Any:
    """NetworkX refuses a mixed graph and lists a mutual edge twice, so it gets one kind."""
    root, two_way = fromstring(stream.getvalue()), set()
    edges = root.findall(".//{*}edge")
    ids = [edge.get("id") for edge in edges]
    for graph in root.findall("{*}graph")[:1]:
        default = graph.get("defaultedgetype", "undirected")
        graph.set("defaultedgetype", "directed" if request.directed else "undirected")
        for number, edge in enumerate(edges):
            edge.set("id", str(number))
            if (kind := edge.attrib.pop("type", default)) != "directed":
                two_way.add(number)
            if kind in ("directed", "mutual"):
                request.ignored.add("direction")
    network = _read_whatever_its_times(tostring(root))
    is_declared = request.time in gexf_times.attribute_titles(root).values()
    if request.time in gexf_times.TIME_NAMES and not is_declared:
        network = gexf_times.edges_by_period(network, root, request)
    elif gexf_times.has_timed_weights(root):
        request.doubt("Weights are given over time, and each edge has the last that is listed.")
    for *_, data in network.edges(data=True):
        number = int(data.pop("id"))
        data |= {"id": ids[number]} if ids[number] else {}
        data |= {UNDIRECTED: True} if request.directed and number in two_way else {}
    return network


def _read_whatever_its_times(document: bytes) -> Any:
    """NetworkX takes only closed intervals, in a declared format. With others it gets no times."""
    import networkx as nx

    try:
        return nx.read_gexf(io.BytesIO(document))
    except KeyError, TypeError, ValueError:
        root = fromstring(document)
    for parent in root.iter():
        parent[:] = [child for child in parent if not child.tag.endswith(("}spells", "}slices"))]
        parent.attrib = {k: v for k, v in parent.items() if k not in ("start", "end")}
    return nx.read_gexf(io.BytesIO(tostring(root)))


def _mend(root: Element) -> None:
    """Make every attribute readable, and take away drawing hints."""
    for parent in root.iter():
        for child in list(parent):
            if "viz" in child.tag or child.tag.endswith("}default"):
                parent.remove(child)
    for kind in ("node", "edge"):
        keys = root.findall(f".//{{*}}attributes[@class='{kind}']/{{*}}attribute")
        values: dict[str | None, list[str]] = {key.get("id"): [] for key in keys}
        for holder in root.findall(f".//{{*}}{kind}/{{*}}attvalues"):
            for value in list(holder):
                if value.get("for") in values and value.get("value"):
                    values[value.get("for")].append(value.get("value", ""))
                else:
                    holder.remove(value)
        for key in keys:
            key.attrib.setdefault("title", key.get("id", ""))
            if not graph_files.fits(key.get("type"), values[key.get("id")]):
                key.set("type", "string")
    for edge in root.findall(".//{*}edge[@weight]"):
        edge.set("weight", repr(weight_in(edge.get("weight"))))
