"""Benson's format: one file of edge sizes, one of all the members, and perhaps one of names."""

import io
import os
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cigam_bayes.aliases import IntArray
from cigam_bayes.errors import name_some
from cigam_bayes.io.decoding import decode
from cigam_bayes.io.listing import Listing, named_if_distinct
from cigam_bayes.io.request import Request
from cigam_bayes.io.unpacking import Files, load
from cigam_bayes.network import limits

_PART = re.compile(r"(.*)(nverts|simplices)(\.txt)?(\.(gz|bz2|xz|zip))?", re.IGNORECASE)


def prefix_of(name: str) -> str | None:
    """What stands before "nverts" or "simplices", in the name of such a file."""
    match = _PART.fullmatch(name)
    return match[1] if match else None


def is_part(name: str, files: Files) -> bool:
    """Whether a file is named as a part; a lone "simplices" file may hold one edge a line."""
    prefix = prefix_of(name)
    return prefix is not None and _beside(files, prefix, "nverts") is not None


def read(files: Files, request: Request, given: str | None = None) -> Listing:
    """`given` is the name of either of the two files, where a folder holds several data sets."""
    prefix = _only_prefix([given] if given else list(files), request)
    parts = [_beside(files, prefix, part) for part in ("nverts", "simplices")]
    for part, name in zip(("nverts", "simplices"), parts, strict=True):
        if name is None:
            raise request.error(f"{prefix}{part}.txt is missing. Put both files in one folder.")
    sizes, ids = (_integers(*_text(files, name, request)) for name in parts if name)
    limits.check_size(0, sizes)
    if (sizes < 0).any() or sizes.sum() != len(ids):
        raise request.error(
            f"The sizes in nverts must be counts that add up to the {len(ids):,} entries of "
            f"simplices, and they add up to {sizes.sum():,}. Check that both files are whole."
        )
    request.note("Read as nverts and simplices.")
    if _beside(files, prefix, "times"):
        request.ignored.add("time")
    members, distinct = pd.factorize(ids, sort=True)
    listing = Listing(members, sizes, distinct.tolist()).as_hyperedges()
    names_file = _beside(files, prefix, "node-labels") or _beside(files, prefix, "node-names")
    if names_file:
        names = _names(_text(files, names_file, request)[0])
        return named_if_distinct(listing, [names.get(i) for i in distinct.tolist()], request)
    return listing


def _only_prefix(names: list[str], request: Request) -> str:
    prefixes = sorted({prefix for prefix in map(prefix_of, names) if prefix is not None})
    if len(prefixes) > 1:
        raise request.error(f"It holds the data sets {name_some(prefixes)}. Give one nverts file.")
    if not prefixes:
        raise request.error("Found no NAME-nverts.txt and NAME-simplices.txt. Give their folder.")
    return prefixes[0]


def _beside(files: Files, prefix: str, part: str) -> str | None:
    start = (prefix + part).lower()
    return next((name for name in files if (name.lower() + ".").startswith(start + ".")), None)


def _text(files: Files, name: str, request: Request) -> tuple[str, Request]:
    own = replace(request, place=os.path.join(request.place, name))  # the remarks stay shared
    return decode(load(io.BytesIO(files[name]()), own), own), own


def _integers(text: str, own: Request) -> IntArray:
    limits.check_limit(text.count("\n"), limits.MAX_MEMBERS, "lines")
    if text.encode().translate(None, b"0123456789 \t\n"):
        text = re.sub(r"(?m)^[#%].*", "", text)
        if odd := re.search(r"[^0-9 \t\n]", text):
            line = text.count("\n", 0, odd.start()) + 1
            content = text[text.rfind("\n", 0, odd.start()) + 1 :][:40].split("\n")[0]
            raise own.error(f"{content!r} is not a whole number of 0 or more. Correct it.", line)
    numbers = np.fromstring(text.strip(), dtype=np.int64, sep=" ")
    if numbers.max(initial=0) >= 10**18:
        raise own.error("A number has more than 18 digits. Number the nodes from 1.")
    return numbers


def _names(text: str) -> dict[int, str]:
    """Lines of a number and a name, or of names alone, for nodes 1, 2 and so on."""
    lines = [line.strip() for line in text.rstrip().split("\n")]
    numbered = [re.fullmatch(r"([0-9]{1,18})[ \t,;]+(.*)", line) for line in lines if line]
    if all(numbered[1:]) and any(numbered):
        return {int(match[1]): _unquoted(match[2]) for match in numbered if match}
    return dict(enumerate(map(_unquoted, lines), start=1))


def _unquoted(name: str) -> str:
    return name[1:-1] if re.fullmatch(r'"[^"]*"', name) else name
