"""What GraphML, GEXF and GML share: each becomes a NetworkX graph first."""

import io
import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from cigam_bayes.io.listing import Listing, named_if_distinct, typed
from cigam_bayes.io.objects.graphs import by_sides, pairs_of
from cigam_bayes.io.request import Request
from cigam_bayes.io.sides import typed_by_side
from cigam_bayes.network.labels import is_missing, label_text

_REAL = r"(?i)\s*[+-]?([0-9]+\.?[0-9]*(e[+-]?[0-9]+)?|\.[0-9]+|nan|inf|infinity)\s*"
_TYPES = {
    **dict.fromkeys(("int", "integer", "long"), r"\s*[+-]?[0-9]{1,100}\s*"),
    **dict.fromkeys(("float", "double"), _REAL),
    "boolean": "true|false|True|False|0|1",
    "string": "(?s).*",
}


def parsed(
    text: str,
    parse: Callable[[io.BytesIO], Any],
    mend: Callable[[ElementTree.Element], None],
    request: Request,
) -> Any:
    """The graph in an XML text. NetworkX stops at any odd attribute, so those are then mended."""
    import networkx as nx

    if "<!ENTITY" in text:
        raise request.error("It defines XML entities, which can expand without end. Remove them.")
    # The text is decoded already, so the declared encoding no longer holds.
    text = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text)
    try:
        return parse(io.BytesIO(text.encode()))
    except nx.NetworkXError, ValueError, KeyError, TypeError, AttributeError, SyntaxError:
        # An ampersand that starts no entity is the commonest fault of XML put together as text.
        root = ElementTree.fromstring(re.sub(r"&(?!#?\w{1,10};)", "&amp;", text))
    mend(root)
    request.note("Attributes that do not fit their declared type were kept as text.")
    return parse(io.BytesIO(ElementTree.tostring(root)))


def fits(kind: str | None, values: list[str]) -> bool:
    """Whether a declared type is known, and holds for all these values."""
    return kind in _TYPES and all(re.fullmatch(_TYPES[kind], value) for value in values if value)


def listing_of(graph: Any, kind: str, name_keys: tuple[str, ...], request: Request) -> Listing:
    """Nodes are labelled by the first of `name_keys` that any of them has."""
    request.note(f"Read as {kind}.")
    key = next((key for key in name_keys if any(v is not None for _, v in graph.nodes(key))), None)
    names = [data.pop(key, None) for _, data in graph.nodes(data=True)]
    listing = pairs_of(graph, request)
    if key:
        # igraph holds every number as a float, and so writes the name 15110 as 15110.0.
        texts = [None if is_missing(name) else label_text(name) for name in names]
        if key == "name" and all(re.fullmatch(r"-?[0-9]+\.0", text or "") for text in texts):
            texts = [str(text)[:-2] for text in texts]
        listing = named_if_distinct(typed(listing), texts, request)
    return typed_by_side(typed(by_sides(listing, request)))
