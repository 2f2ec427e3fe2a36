"""The kind of a network: plain, directed, or with two modes. And edges given for either."""

import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from cigam_bayes.aliases import BoolArray, IntArray
from cigam_bayes.errors import InputError, name_some
from cigam_bayes.network.cleaning import offsets_of
from cigam_bayes.network.labels import positions_among
from cigam_bayes.network.numbering import edges_of, listed_nodes

SIDE_NAMES = ("first", "second")  # where the source gives none


@dataclass(frozen=True)
class Kind:
    """What the order of an edge's members means.

    In a directed network the first member is the sender. With two modes, the nodes of the first
    side are the first `n_first` of all, so an edge's first member is on that side.
    """

    directed: bool = False
    side_names: tuple[str, str] | None = None
    n_first: int = 0

    @property
    def name(self) -> str:
        return "directed" if self.directed else "two-mode" if self.side_names else "undirected"

    def among(self, stays: BoolArray) -> Kind:
        """The kind of what is left when only the marked nodes stay."""
        return replace(self, n_first=int(stays[: self.n_first].sum()))


def checked_kind(directed: Any, two_mode: Any) -> tuple[bool, bool, tuple[str, str] | None]:
    """The options `directed` and `two_mode` as flags, and the names of the sides if given."""
    if not isinstance(directed, bool | np.bool_):
        raise InputError(f"directed must be True or False, not {directed!r}.")
    names = None
    if not isinstance(two_mode, bool | np.bool_):
        given = list(two_mode) if isinstance(two_mode, list | tuple) else []
        if (names := side_names(*given) if len(given) == 2 else None) is None:
            raise InputError(
                "two_mode must be True, False, or two different names for the sides, "
                f"not {two_mode!r}."
            )
    if directed and two_mode:
        raise InputError(
            "A network is directed or has two modes, not both. If every edge runs from one kind "
            "of node to another, two_mode says so."
        )
    return bool(directed), bool(two_mode), names


def side_names(first: Any, second: Any) -> tuple[str, str] | None:
    """Two headings as the names of the sides, if they are texts and tell the sides apart."""
    if isinstance(first, str) and isinstance(second, str) and "" != first != second != "":
        return first, second
    return None


def senders_first(edges: Any) -> Iterator[Any]:
    """Directed edges as flat lists, whether given so or as (senders, receivers) in lists."""
    for number, edge in enumerate(edges_of(edges), start=1):
        if isinstance(edge, set | frozenset):
            raise InputError(
                f"Edge {number} is the set {reprlib.repr(edge)}, which has no first member to be "
                "the sender. Give each edge as a tuple or a list."
            )
        if isinstance(edge, tuple | list) and len(edge) == 2 and any(map(_is_several, edge)):
            senders, receivers = (list(end) if _is_several(end) else [end] for end in edge)
            if fault := sender_fault(senders):
                raise InputError(f"Edge {number} {fault}")
            edge = [*senders, *receivers]
        yield edge


def sender_fault(senders: Sequence[Hashable]) -> str:
    """What is wrong with an edge that has these senders, to follow its name; else empty."""
    if len(senders) == 1:
        return ""
    if not senders:
        return "has no sender. Give each directed edge one, or read the network without direction."
    return (
        f"has {len(senders):,} senders, {name_some(senders)}. A directed edge has one sender and "
        "any number of receivers: list it once for each sender, or read the network without "
        "direction."
    )


def _is_several(end: Any) -> bool:
    return isinstance(end, list | set | np.ndarray)  # a tuple can be a label


class Sided(NamedTuple):
    """Pairs over labels that are each on one side."""

    members: IntArray
    origins: IntArray  # for each new label, its position among the old ones
    second: BoolArray  # for each new label, whether it is on the second side


def sides_by_position(members: IntArray, sizes: IntArray, labels: Sequence[Hashable]) -> Sided:
    """Each pair's first member on the first side, and its other on the second.

    A label that is in both places becomes two nodes, and one that is in neither is left out.
    """
    if len(odd := np.flatnonzero(sizes != 2)):
        own = members[offsets_of(sizes)[odd[0]] :][: sizes[odd[0]]].tolist()
        raise InputError(
            f"A two-mode network is made of pairs, with a node of each side, but edge {odd[0] + 1} "
            f"is ({name_some(labels[i] for i in own)}). List one pair for each tie."
        )
    shifted = (members.reshape(-1, 2) + np.array([0, len(labels)])).ravel()
    is_used = np.bincount(shifted, minlength=2 * len(labels)) > 0
    side, origins = np.divmod(np.flatnonzero(is_used), max(len(labels), 1))
    return Sided((np.cumsum(is_used) - 1)[shifted], origins, side == 1)


def nodes_by_side(nodes: Any, names: tuple[str, str]) -> tuple[list[Hashable], ...] | None:
    """`nodes=` as two lists of labels, if it is two lists or maps the sides' names to lists."""
    if isinstance(nodes, Mapping) and nodes and all(map(_is_labels, nodes.values())):
        if unknown := [name for name in nodes if name not in names]:
            raise InputError(
                f"nodes names the side {name_some(unknown)}, and the sides are {name_some(names)}."
            )
        return tuple(listed_nodes(nodes.get(name)) for name in names)
    if isinstance(nodes, list | tuple) and len(nodes) == 2 and all(map(_is_labels, nodes)):
        return tuple(map(listed_nodes, nodes))
    return None


def _is_labels(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def with_declared(
    labels: Sequence[Hashable], second: BoolArray, nodes: Any, names: tuple[str, str]
) -> tuple[list[Hashable], BoolArray, BoolArray]:
    """The labels, then those of `nodes=` in no pair; their sides; and which are in `nodes=`."""
    declared = np.zeros(len(labels), dtype=bool)
    if nodes is None:
        return list(labels), second, declared
    places = [np.flatnonzero(mask) for mask in (~second, second)]
    by_side = nodes_by_side(nodes, names)
    given = by_side or (listed_nodes(nodes),) * 2
    absent = []
    for wanted, place in zip(given, places, strict=True):
        found = positions_among(wanted, [labels[i] for i in place.tolist()])
        declared[place[found[found >= 0]]] = True
        absent.append([wanted[i] for i in np.flatnonzero(found < 0).tolist()])
    if by_side is None:
        if unplaced := list(filter(set(absent[1]).__contains__, absent[0])):
            raise InputError(
                f"Nothing says on which side to put {name_some(unplaced)}, listed in nodes but in "
                "no pair. Give nodes as two lists, one for each side."
            )
        return list(labels), second, declared
    added = np.repeat([False, True], [len(absent[0]), len(absent[1])])
    declared = np.append(declared, np.ones_like(added))
    return [*labels, *absent[0], *absent[1]], np.append(second, added), declared
