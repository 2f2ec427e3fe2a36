"""GraphML's schema takes only name tokens as ids: no spaces, and few marks."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import Any
from xml.parsers import expat

# Gephi shows either attribute as a node's label.
_LABEL_KEYS = ("label", "nodelabel")


def name_tokens(texts: Iterable[str]) -> dict[str, str]:
    """A distinct token for each text: `New York` gives `New_York`, or `New_York.2` if taken."""
    tokens = {text: _token(text) for text in texts}
    taken = {text for text, token in tokens.items() if text == token}
    uses: Counter[str] = Counter()
    for text, stem in tokens.items():
        if text != stem:
            while tokens[text] in taken:
                uses[stem] += 1
                tokens[text] = f"{stem}.{uses[stem] + 1}"
            taken.add(tokens[text])
    return tokens


def with_token_ids(network: Any) -> Any:
    """A NetworkX graph of texts with tokens in their place. An attribute then keeps the texts."""
    import networkx as nx

    ids = name_tokens(network)
    if all(text == token for text, token in ids.items()):
        return network
    for key in _LABEL_KEYS:
        if all(own in (None, text) for text, own in network.nodes(key)):
            renamed = nx.relabel_nodes(network, ids)
            nx.set_node_attributes(renamed, {token: text for text, token in ids.items()}, key)
            return renamed
    return network  # rather than overwrite an attribute


def with_texts_restored(network: Any) -> Any:
    """Undo `with_token_ids`. Any other graph is returned as it is."""
    import networkx as nx

    for key in _LABEL_KEYS:
        texts = dict(network.nodes(key))
        if (
            all(isinstance(text, str) for text in texts.values())
            and any(token != text for token, text in texts.items())
            and list(name_tokens(texts.values()).values()) == list(texts)
        ):
            for _, attributes in network.nodes(data=True):
                del attributes[key]
            return nx.relabel_nodes(network, texts)
    return network


def _token(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.:-]", lambda found: _in_a_name(found[0]), text) or "_"


@cache
def _in_a_name(character: str) -> str:
    """The character if XML allows it in a name, else `_`. The parser has the long list."""
    try:
        expat.ParserCreate().Parse(f"<a{character}b/>", True)
    except expat.ExpatError, UnicodeError:
        return "_"
    return character
