"""The periods in which each edge of a dynamic GEXF graph exists, as its primer defines them.

An element exists during its spells, or always if it has none. An edge exists only while the graph
and both its nodes do. A spell includes its bounds, and one that is left out is infinite.
"""

import re
from collections import defaultdict
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import pandas as pd

from cigam_bayes.errors import option
from cigam_bayes.io.listing import PERIOD
from cigam_bayes.io.period_order import periods_of
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits
from cigam_bayes.network.numerals import number_in

# As `time=`, each of these stands for the graph's own times, however the file writes them.
TIME_NAMES = ("time", "start", "end", "timestamp", "timestamps", "intervals", "spells")
_INTERVAL = re.compile(r"([\[(])([^,;]*),([^\])]*)([\])])")


class _Spell(NamedTuple):
    start: str  # empty if infinite
    end: str
    excludes_start: bool = False
    excludes_end: bool = False


def edges_by_period(network: Any, root: Element, request: Request) -> Any:
    """A multigraph with a copy of each edge for each of its periods, and its attributes then.

    In `network`, an edge's "id" is its place among the edges of `root`.
    """
    import networkx as nx

    if request.order is not None:
        raise request.error(f"Its times are in order already. Leave out {option('order')}.")
    place_of = _places(root, request)

    def periods(element: Element) -> set[int]:
        found: set[int] = set()
        for spell in _spells(element) or [_Spell("", "")]:
            first, last = place_of.get(spell.start, 0), place_of.get(spell.end, len(every) - 1)
            if not request.every:  # or else the period holds other times than the bound
                first += bool(spell.start) and spell.excludes_start
                last -= bool(spell.end) and spell.excludes_end
            found.update(every[first : last + 1])
        return found

    every, edges = range(len(request.periods)), root.findall(".//{*}edge")
    of_graph = periods(root.findall("{*}graph")[0])
    of_nodes = {node.get("id"): periods(node) for node in root.iterfind(".//{*}node")}
    titles = attribute_titles(root)
    result, count = nx.MultiDiGraph() if network.is_directed() else nx.MultiGraph(), 0
    result.add_nodes_from(network.nodes(data=True))
    for tail, head, data in network.edges(data=True):
        edge = edges[int(data["id"])]
        changing: dict[str, dict[int, str]] = defaultdict(dict)  # by attribute and period
        for value in filter(_spells, edge.iterfind("{*}attvalues/{*}attvalue")):
            title = titles.get(value.get("for"), "")
            changing[title] |= dict.fromkeys(periods(value), value.get("value", ""))
        own = periods(edge) if _spells(edge) else set(changing.get("weight", every))
        own &= of_graph & of_nodes.get(tail, own) & of_nodes.get(head, own)
        limits.check_limit(count := count + len(own), limits.MAX_EDGES, "edges in all periods")
        fixed = {name: value for name, value in data.items() if name not in changing}
        if "weight" in changing:
            fixed["weight"] = edge.get("weight", 1.0)
        for place in sorted(own) or [-1]:
            then = {name: values[place] for name, values in changing.items() if place in values}
            result.add_edges_from([(tail, head, fixed | then | {PERIOD: place})])
    request.note("An edge is in every period during which it exists, from its start to its end.")
    return result


def attribute_titles(root: Element) -> dict[str | None, str]:
    """The name of each attribute of the edges, by its id. The weight needs no declaration."""
    keys = root.iterfind(".//{*}attributes[@class='edge']/{*}attribute")
    titles = {key.get("id"): key.get("title", key.get("id", "")) for key in keys}
    return titles | {"weight": "weight"}


def has_timed_weights(root: Element) -> bool:
    titles, values = attribute_titles(root), root.iterfind(".//{*}edge/{*}attvalues/{*}attvalue")
    return any(
        titles.get(one.get("for"), "").lower() == "weight" for one in filter(_spells, values)
    )


def _places(root: Element, request: Request) -> dict[str, int]:
    """Each time that the file names is a period.

    Where spells last, so is every year, quarter or month between, if times are counted in those.
    """
    spells = [spell for element in root.iter() for spell in _spells(element)]
    times = list(dict.fromkeys(time for spell in spells for time in spell[:2] if time))
    # In this format 2020.10 is a number and no month, so numbers rise whatever they look like.
    values: list[Any] = [time if (x := number_in(time, ".")) is None else x for time in times]
    places = periods_of(values, request, sorted(x for x in values if isinstance(x, float)))
    named = [str(period) for period in request.periods]
    span = request.every or ("year" if all(re.fullmatch(r"[12]\d{3}", x) for x in named) else "")
    if span and any(spell.start != spell.end for spell in spells):
        between = pd.period_range(min(named), max(named), freq=span[0].upper())
        places = periods_of([*values, *map(str, between)], request)
    return {time: place for time, place in zip(times, places.tolist(), strict=False) if place >= 0}


def _spells(element: Element) -> list[_Spell]:
    """Spells that are listed overrule the element's own times. Version 1.1 calls them slices."""
    if listed := element.findall("{*}spells/{*}spell") + element.findall("{*}slices/{*}slice"):
        return [spell for one in listed for spell in _spells(one)]
    get = element.attrib.get
    if instants := (get("timestamps") or get("timestamp") or "").strip("<[]> "):
        return [_Spell(one, one) for one in map(str.strip, instants.split(","))]
    if intervals := _INTERVAL.findall(get("intervals", "")):
        return [
            _Spell(_bound(start), _bound(end), opening == "(", closing == ")")
            for opening, start, end, closing in intervals
        ]
    start, end = (_bound(get(name) or get(f"{name}open") or "") for name in ("start", "end"))
    return (
        [_Spell(start, end, bool(get("startopen")), bool(get("endopen")))] if start or end else []
    )


def _bound(text: str) -> str:
    return "" if re.fullmatch(r"(?i)\s*[+-]?inf(inity)?\s*", text) else text.strip()
