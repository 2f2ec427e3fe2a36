"""Node labels: matching them across sources, typing those from text, and storing them."""

import datetime
import json
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd

from cigam_bayes.aliases import IntArray
from cigam_bayes.errors import InputError, InputWarning, name_some

# At most 18 digits, so that every such label fits 64 bits.
CANONICAL_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")

# Types that JSON lacks, as (type, to text, from text). Subclasses come before their parents.
_AS_TEXT: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Hashable]]] = {
    "float": (float, repr, float),
    "complex": (complex, repr, complex),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "timestamp": (pd.Timestamp, pd.Timestamp.isoformat, pd.Timestamp),
    "datetime": (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "decimal": (Decimal, str, Decimal),
    "fraction": (Fraction, str, Fraction),
    "uuid": (UUID, str, UUID),
}


def plain_label(label: Any) -> Any:
    """A NumPy scalar as the Python value that it stands for; anything else as it is."""
    if isinstance(label, np.datetime64):
        return pd.Timestamp(label)
    return label.item() if isinstance(label, np.generic) else label


def is_missing(value: Any) -> bool:
    """Whether a value is None, NaN or one of pandas's stand-ins for them."""
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or value is pd.NA or value is pd.NaT


def as_one_value(value: Any) -> Any:
    """A scalar as it is, and a list, set, array or mapping as JSON text, which any format holds."""
    if pd.api.types.is_scalar(value):
        return value

    def plain(part: Any) -> Any:
        if isinstance(part, set | frozenset):
            return sorted(part, key=repr)
        return part.tolist() if hasattr(part, "tolist") else str(part)

    try:
        return json.dumps(value, ensure_ascii=False, default=plain)
    except TypeError, ValueError:  # keys that JSON lacks, or a list that holds itself
        return str(value)


def label_text(label: Hashable) -> str:
    """A label as a file would spell it: 7, 7.0 and "7" all give "7"."""
    label = plain_label(label)
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def typed_labels(texts: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every text is the usual spelling of one, else the texts: `007` stays text."""
    if all(map(CANONICAL_INTEGER.fullmatch, texts)):
        return [int(text) for text in texts]
    return texts


def label_index(labels: Iterable[Hashable]) -> pd.Index:
    """Labels as an index in which 1 does not become 1.0, nor tuples a MultiIndex."""
    labels = list(labels)
    dtype = None if set(map(type, labels)) in ({int}, {str}) else object
    try:
        return pd.Index(labels, dtype=dtype, name="node", tupleize_cols=False)
    except UnicodeEncodeError:  # with pyarrow, pandas holds only text that UTF-8 can spell
        return pd.Index(labels, dtype=object, name="node")


def positions_among(wanted: Sequence[Hashable], labels: Iterable[Hashable]) -> IntArray:
    """Where each wanted label is among `labels`: by equality, else by spelling, else −1."""
    labels = labels.tolist() if isinstance(labels, pd.Index | np.ndarray) else list(labels)
    position_of = {label: i for i, label in enumerate(labels)}
    if len(position_of) < len(labels):
        _refuse_repeats(labels)
    found = np.array([position_of.get(label, -1) for label in wanted], dtype=np.int64)
    missing = np.flatnonzero(found < 0)
    if len(missing):
        # A label that one node has taken is not offered to another with the same spelling.
        free = np.setdiff1d(np.arange(len(labels)), found).tolist()
        spelled = {_spelling(labels[i]): i for i in free}
        if len(spelled) < len(free):
            _refuse_repeats([_spelling(labels[i]) for i in free])
        found[missing] = [spelled.pop(_spelling(wanted[i]), -1) for i in missing.tolist()]
    return found


def folded(label: Hashable) -> str:
    """A label without the differences of case, spacing and Unicode form that typing brings."""
    text = str(label)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u200b", "").replace("’", "'")
    return "".join(text.casefold().split())


def look_alikes(labels: Sequence[Hashable]) -> list[tuple[Hashable, ...]]:
    """The groups of labels that differ only in case, spacing or type."""
    if set(map(type, labels)) <= {int}:
        return []
    keys = list(map(folded, labels))
    if len(set(keys)) == len(keys):
        return []
    groups: dict[str, list[Hashable]] = {}
    for key, label in zip(keys, labels, strict=True):
        groups.setdefault(key, []).append(label)
    return [tuple(group) for group in groups.values() if len(group) > 1]


def encode_labels(labels: Iterable[Hashable]) -> str:
    """Labels with their types, as ASCII JSON. Objects of other classes are stored as text."""
    foreign: list[Hashable] = []
    text = json.dumps([_encode(label, foreign) for label in labels], separators=(",", ":"))
    if foreign:
        warnings.warn(
            f"Labels of type {type(foreign[0]).__name__} cannot be stored as they are, "
            f"and will come back as text: {name_some(map(str, foreign))}.",
            InputWarning,
            stacklevel=2,
        )
    return text


def decode_labels(text: str) -> tuple[Hashable, ...]:
    """The labels that `encode_labels` stored."""
    try:
        items = json.loads(text)
        if not isinstance(items, list):
            raise TypeError("not a list")
        return tuple(map(_decode, items))
    except (ValueError, TypeError, KeyError, ArithmeticError, RecursionError) as error:
        raise InputError(f"The stored node labels are damaged ({error}).") from error


def _spelling(label: Hashable) -> str:
    return unicodedata.normalize("NFC", label_text(label))


def _refuse_repeats(labels: Sequence[Hashable]) -> None:
    repeated = [label for label, count in Counter(labels).items() if count > 1]
    raise InputError(f"Listed more than once: {name_some(repeated)}. Give each node one entry.")


def _encode(label: Any, foreign: list[Hashable]) -> Any:
    label = plain_label(label)
    if label is None or isinstance(label, str | int):
        return label
    if isinstance(label, tuple):
        return [_encode(part, foreign) for part in label]
    if isinstance(label, frozenset):
        return {"frozenset": sorted((_encode(part, foreign) for part in label), key=repr)}
    for name, (kind, to_text, _) in _AS_TEXT.items():
        if isinstance(label, kind):
            return {name: to_text(label)}
    foreign.append(label)
    return str(label)


def _decode(item: Any) -> Hashable:
    if isinstance(item, list):
        return tuple(map(_decode, item))
    if not isinstance(item, dict):
        return item
    ((name, value),) = item.items()
    return frozenset(map(_decode, value)) if name == "frozenset" else _AS_TEXT[name][2](value)
