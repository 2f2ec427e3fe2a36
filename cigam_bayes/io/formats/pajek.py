"""Pajek networks and projects. Partitions and vectors become node attributes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np
import pandas as pd

from cigam_bayes.io.listing import Listing, named_if_distinct, weight_in
from cigam_bayes.io.objects.graphs import as_groups
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.workbooks import choose_part
from cigam_bayes.network import limits
from cigam_bayes.network.numerals import any_number

SIGNATURE = r"(?i)(?:[%#].*+\s*+)*+\*(vertices|network)\b|(?:.*+\n){0,20}?\*vertices +\d"
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_OPEN_LABEL = re.compile(r'\S+\s+"[^"]*')
_BLOCKS = ("network", "partition", "vector", "permutation", "cluster", "hierarchy")
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_SINGULAR = {"edge": "edges", "arc": "arcs", "edgelist": "edgeslist", "arclist": "arcslist"}
_MISSING = (9999998, 999999998, 999999999)


@dataclass
class _Block:
    """A network, partition or vector: its rows as (line, section, words)."""

    kind: str
    name: str
    counts: list[int] = field(default_factory=list)  # of vertices, then of those in the first mode
    rows: list[tuple[int, str, list[str]]] = field(default_factory=list)


def read(text: str, request: Request) -> Listing:
    blocks = list(_blocks(text, request))
    networks = [block for block in blocks if block.kind == "network" and block.counts]
    if not networks:
        raise request.error("Found no *Vertices line, with which a Pajek network starts.")
    network = networks[0]
    if len(networks) > 1 or request.sheet is not None:
        titles = [block.name or str(number) for number, block in enumerate(networks)]
        network = networks[titles.index(choose_part(titles, request, "network"))]
    request.note("Read as a Pajek network.")
    n = network.counts[0]
    names: dict[int, str] = {}
    links: list[tuple[int, int, float]] = []
    lines: list[int] = []
    n_matrix_rows = 0
    for line, section, words in network.rows:
        if section == "vertices":
            names[_vertex(words[0], n, line, request)] = "".join(words[1:2])
        elif section == "matrix":
            links += _matrix_row(words, n_matrix_rows, network.counts, line, request)
            n_matrix_rows += 1
        else:
            links += _links(words, section.endswith("list"), n, line, request)
        lines += [line] * (len(links) - len(lines))
        if section.startswith("arcs"):
            request.ignored.add("direction")
    if n_matrix_rows % max(network.counts[-1], 1):
        raise request.error("The *Matrix has too few or too many rows. Check that it is whole.")
    first, second, weights = np.array(links, dtype=float).reshape(-1, 3).T
    where = np.array(lines, dtype=np.int64)
    if n_matrix_rows and set(links) == {(b, a, weight) for a, b, weight in links}:
        first, second, weights, where = (
            a[first <= second] for a in (first, second, weights, where)
        )
    listing = Listing.of_pairs(first, second, range(1, n + 1), attributes=_attributes(blocks, n))
    listing = listing.weighed(
        weights, "" if (weights == 1).all() else "the line values", request, where
    )
    if any(names.values()):
        listing = named_if_distinct(
            listing, [names.get(i) or str(i + 1) for i in range(n)], request
        )
    if len(network.counts) == 2 and request.format != "edgelist":
        return as_groups(listing, np.arange(n) >= network.counts[1], "the first mode", request)
    return listing


def _blocks(text: str, request: Request) -> Iterator[_Block]:
    block, section = _Block("network", ""), ""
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
            words = (
                [a or b for a, b in _WORD.findall(content)] if '"' in content else content.split()
            )
            block.rows.append((line, section, words))
        if content[0] != "*":
            continue
        heading, *rest = content[1:].split() or [""]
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
    yield block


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


def _links(
    words: list[str], is_list: bool, n: int, line: int, request: Request
) -> list[tuple[int, int, float]]:
    if re.fullmatch(r"\d+:", words[0]) and len(words) > 1:  # the number of a relation
        words = words[1:]
    first = _vertex(words[0], n, line, request)
    if is_list:
        return [(first, _vertex(word.lstrip("-"), n, line, request), 1.0) for word in words[1:]]
    if len(words) < 2:
        raise request.error("An edge needs two vertices. Check that the file is whole.", line)
    if words[-1].endswith("]"):
        request.ignored.add("time")
    weight = weight_in(words[2]) if len(words) > 2 else 1.0
    if weight != weight and words[2].lower() not in ("nan", "na"):  # a colour, a label or a time
        weight = 1.0
    return [(first, _vertex(words[1], n, line, request), weight)]


def _matrix_row(
    words: list[str], row: int, counts: list[int], line: int, request: Request
) -> list[tuple[int, int, float]]:
    """In a two-mode network, rows are the first mode and columns the second."""
    shift = counts[1] if len(counts) == 2 else 0
    values = list(map(any_number, words))
    if len(values) != counts[0] - shift or None in values:
        raise request.error(f"A row of this *Matrix needs {counts[0] - shift} numbers.", line)
    return [(row % counts[-1], shift + i, value) for i, value in enumerate(values) if value]


def _attributes(blocks: list[_Block], n: int) -> pd.DataFrame | None:
    columns = {}
    for block in blocks:
        if block.kind in ("partition", "vector") and len(block.rows) == n:
            values = np.array([any_number(words[0]) for _, _, words in block.rows], dtype=float)
            name = re.sub(r"\.(vec|clu)$", "", block.name.strip('"')) or block.kind
            columns[name] = np.where(np.isin(values, _MISSING), np.nan, values)
    return pd.DataFrame(columns) if columns else None
