"""Pajek networks and projects. Partitions and vectors become node attributes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pandas as pd

from cigam_bayes.errors import name_some, option
from cigam_bayes.io.listing import Listing, named_if_distinct, weight_in
from cigam_bayes.io.objects.graphs import as_groups
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.workbooks import choose_part
from cigam_bayes.network import limits
from cigam_bayes.network.labels import folded
from cigam_bayes.network.numerals import any_number

SIGNATURE = r"(?i)(?:[%#].*+\s*+)*+\*(vertices|network)\b|(?:.*+\n){0,20}?\*vertices +\d"
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_OPEN_LABEL = re.compile(r'\S+\s+"[^"]*')
_TIMES = re.compile(r'("[^"]*")|(?<!\S)\[[\d\s,*-]++\]')  # such as [5-10,12-*], outside quotes
_RELATION = re.compile(r'\s*:\s*(\d{1,9})\s*(?:"([^"]*)"|(.*))')  # after a heading: :2 "dislikes"
_BLOCKS = ("network", "partition", "vector", "permutation", "cluster", "hierarchy")
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_SINGULAR = {"edge": "edges", "arc": "arcs", "edgelist": "edgeslist", "arclist": "arcslist"}
_MISSING = (9999998, 999999998, 999999999)


class _Row(NamedTuple):
    line: int
    section: str
    words: list[str]
    relation: int | None = None


class _Link(NamedTuple):
    tail: int
    head: int
    weight: float
    line: int
    is_edge: bool  # as against an arc


@dataclass
class _Block:
    """A network, partition or vector."""

    kind: str
    name: str
    counts: list[int] = field(default_factory=list)  # of vertices, then of those in the first mode
    rows: list[_Row] = field(default_factory=list)
    relation_names: dict[int, str] = field(default_factory=dict)
    has_times: bool = False

    @property
    def relations(self) -> dict[int | None, str]:
        """By number, the name of each relation that has lines."""
        numbers = dict.fromkeys(row.relation for row in self.rows if row.section != "vertices")
        return {k: self.relation_names.get(k or 0) or str(k or "unnamed") for k in numbers}


def read(text: str, request: Request) -> Listing:
    blocks = list(_blocks(text, request))
    networks = [block for block in blocks if block.kind == "network" and block.counts]
    if not networks:
        raise request.error("Found no *Vertices line, with which a Pajek network starts.")
    request.note("Read as a Pajek network.")
    network, relations = _chosen(networks, request)
    if network.has_times:
        request.ignored.add("time")
    n = network.counts[0]
    names = {
        _vertex(row.words[0], n, row.line, request): "".join(row.words[1:2])
        for row in network.rows
        if row.section == "vertices"
    }
    rows = [row for row in network.rows if row.section != "vertices" and row.relation in relations]
    links = [link for row in rows if row.section != "matrix" for link in _links(row, n, request)]
    if any(row.section.startswith("arcs") for row in rows):
        request.ignored.add("direction")
    links += _matrices([row for row in rows if row.section == "matrix"], network.counts, request)
    links.sort(key=lambda link: link.line)
    first, second, weights, lines, is_edge = np.array(links, dtype=float).reshape(-1, 5).T
    listing = Listing.of_pairs(first, second, range(1, n + 1), attributes=_attributes(blocks, n))
    if request.directed:  # an edge runs both ways, at its full weight
        listing = listing.both_ways(is_edge > 0, request)
        weights, lines = (np.append(part, part[is_edge > 0]) for part in (weights, lines))
    elif request.two_mode and len(network.counts) == 1 and is_edge.all():
        listing = listing.as_sets()
    source = "" if (weights == 1).all() else "the line values"
    listing = listing.weighed(weights, source, request, lines.astype(np.int64))
    is_second = np.arange(n) >= network.counts[-1]
    labels = [names.get(i) or str(i + 1) for i in range(n)] if any(names.values()) else []
    if (
        request.two_mode
        and len(network.counts) == 2
        and len(set(zip(labels, is_second, strict=False))) == n
    ):
        listing = replace(listing, labels=labels)  # one label may name a node of each mode
    elif labels:
        listing = named_if_distinct(listing, labels, request)
    if len(network.counts) == 2 and (request.format != "edgelist" or request.two_mode):
        return as_groups(listing, is_second, "the first mode", request)
    return listing


def _chosen(networks: list[_Block], request: Request) -> tuple[_Block, list[int | None]]:
    """The network and the relations that `sheet=` names: by either, or as "network:relation"."""
    titles = [block.name or str(number) for number, block in enumerate(networks)]
    parts = {
        name: (block, number)
        for title, block in zip(titles, networks, strict=True)
        for number, relation in block.relations.items()
        for name in ([f"{title}:{relation}"] if len(networks) > 1 else [relation, str(number)])
    }
    wanted = folded(request.sheet)
    if request.sheet is not None and wanted not in map(folded, titles):
        found = [name for name in parts if wanted in map(folded, (name, name.rpartition(":")[2]))]
        if len(found) == 1:
            block, number = parts[found[0]]
            request.note(f"Read the relation {block.relations[number]!r}.")
            return block, [number]
        if len(networks) == 1 and len(networks[0].relations) > 1 and wanted != "0":
            raise request.error(
                f"There is no relation {request.sheet!r}. Choose among "
                f"{name_some(networks[0].relations.values(), 20)} with {option('sheet')}."
            )
    place = 0
    if len(networks) > 1 or request.sheet is not None:
        place = titles.index(choose_part(titles, request, "network"))
    relations = networks[place].relations
    if len(relations) > 1:
        example = next(iter(relations.values()))
        example = f"{titles[place]}:{example}" if len(networks) > 1 else example
        request.doubt(
            f"The relations {name_some(relations.values(), 12)} were merged. To read one, pass "
            f"for example {option('sheet', example)}."
        )
    return networks[place], list(relations)


def _blocks(text: str, request: Request) -> Iterator[_Block]:
    block, section, relation = _Block("network", ""), "", None
    for line, content in enumerate(map(str.strip, text.split("\n")), start=1):
        if not content or content.startswith(("%", "#", "/*")):
            continue
        if content[0] != "*" and section not in ("", "vertices", *_LINKS):
            _pass_over(section, content, line, request)
        elif content[0] != "*":
            if not section and block.kind == "network":
                if content[0].isdecimal():
                    raise request.error(
                        "Expected a heading such as *Vertices 10 before this.", line
                    )
                continue  # a title or a remark
            if section == "vertices" and block.kind == "network" and _OPEN_LABEL.fullmatch(content):
                raise request.error("A quotation mark is not closed. Close it.", line)
            block.rows.append(_row(content, line, section, relation, block))
        if content[0] != "*":
            continue
        heading, *rest = content[1:].split() or [""]
        heading = heading.partition(":")[0]
        section = heading.lower()
        if section in _BLOCKS or (section == "vertices" and block.counts):
            yield block
            block = _Block(section, " ".join(rest)) if section in _BLOCKS else _Block("network", "")
        if section == "vertices":
            counts = [int(word) for word in rest[:2] if re.fullmatch("[0-9]{1,18}", word)]
            if block.kind != "network":  # values by node, which are used only if they are whole
                counts = [0]
            elif not counts or counts[-1] > counts[0]:
                raise request.error("*Vertices must be followed by their number.", line)
            limits.check_limit(counts[0], limits.MAX_NODES, "nodes")
            block.counts = counts if counts[-1] else counts[:1]
        elif section in _BLOCKS:
            section = ""
        elif section not in _LINKS:
            section = _SINGULAR.get(section, f"*{heading}")
        relation = None
        if section in _LINKS and (
            named := _RELATION.fullmatch(content[1:].lstrip()[len(heading) :])
        ):
            relation = int(named[1])
            block.relation_names.setdefault(relation, named[2] or named[3] or "")
    yield block


def _row(content: str, line: int, section: str, relation: int | None, block: _Block) -> _Row:
    """A line's words, without its times, or the number of a relation in front."""
    if "[" in content and (bare := _TIMES.sub(lambda found: found[1] or "", content)) != content:
        content, block.has_times = bare.strip() or content, True
    words = [a or b for a, b in _WORD.findall(content)] if '"' in content else content.split()
    if section != "vertices" and len(words) > 1 and re.fullmatch(r"\d{1,9}:", words[0]):
        relation, words = int(words[0][:-1]), words[1:]
    return _Row(line, section, words, relation)


def _pass_over(section: str, content: str, line: int, request: Request) -> None:
    """A row of an unknown section. Under a mistyped heading, or as events, it holds edges."""
    name = section[1:].lower()
    if name == "events" or get_close_matches(name, _LINKS, cutoff=0.75):
        raise request.error(
            f"{section} is not a Pajek heading that can be read. List edges under *Edges.", line
        )
    remark = request.doubt if content[0].isdecimal() else request.note
    remark(f"The section {section} was not used.")


def _vertex(word: str, n: int, line: int, request: Request) -> int:
    if not (word.isdecimal() and len(word) < 19 and 1 <= int(word) <= n):
        raise request.error(f"{word!r} is not a vertex number from 1 to {n}. Correct it.", line)
    return int(word) - 1


def _links(row: _Row, n: int, request: Request) -> list[_Link]:
    words, line, is_edge = row.words, row.line, row.section.startswith("edges")
    tail = _vertex(words[0], n, line, request)
    if row.section.endswith("list"):
        heads = (_vertex(word.lstrip("-"), n, line, request) for word in words[1:])
        return [_Link(tail, head, 1.0, line, is_edge) for head in heads]
    if len(words) < 2:
        raise request.error("An edge needs two vertices. Check that the file is whole.", line)
    weight = weight_in(words[2]) if len(words) > 2 else 1.0
    if weight != weight and words[2].lower() not in ("nan", "na"):  # a colour or a label
        weight = 1.0
    return [_Link(tail, _vertex(words[1], n, line, request), weight, line, is_edge)]


def _matrices(rows: list[_Row], counts: list[int], request: Request) -> Iterator[_Link]:
    """The entries of each matrix. With two modes, rows are the first and columns the second."""
    height, shift = max(counts[-1], 1), counts[1] if len(counts) == 2 else 0
    entries = []
    for row in rows:
        values = list(map(any_number, row.words))
        if len(values) != counts[0] - shift or None in values:
            raise request.error(
                f"A row of this *Matrix needs {counts[0] - shift} numbers.", row.line
            )
        entries.append([(shift + i, value) for i, value in enumerate(values) if value])
    if len(rows) % height:
        raise request.error("The *Matrix has too few or too many rows. Check that it is whole.")
    for top in range(0, len(rows), height):
        arcs = [(i, j, value) for i in range(height) for j, value in entries[top + i]]
        is_symmetric = set(arcs) == {(j, i, value) for i, j, value in arcs}
        if not is_symmetric and not shift:
            request.ignored.add("direction")
        is_halved = is_symmetric and not request.directed
        for i, j, value in arcs:
            if i <= j or not is_halved:
                yield _Link(i, j, value, rows[top + i].line, is_halved)


def _attributes(blocks: list[_Block], n: int) -> pd.DataFrame | None:
    columns = {}
    for block in blocks:
        if block.kind in ("partition", "vector") and len(block.rows) == n:
            values = np.array([any_number(row.words[0]) for row in block.rows], dtype=float)
            name = re.sub(r"\.(vec|clu)$", "", block.name.strip('"')) or block.kind
            columns[name] = np.where(np.isin(values, _MISSING), np.nan, values)
    return pd.DataFrame(columns) if columns else None
