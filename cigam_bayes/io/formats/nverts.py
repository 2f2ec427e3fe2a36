"""Benson's format: one file of edge sizes, one of all the members, and perhaps one of names."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from cigam_bayes.aliases import IntArray
from cigam_bayes.errors import name_some
from cigam_bayes.io.decoding import decode
from cigam_bayes.io.listing import Listing, named_if_distinct
from cigam_bayes.io.request import Request
from cigam_bayes.io.unpacking import load
from cigam_bayes.network import limits

_PART = re.compile(r"(.*)(nverts|simplices)(\.txt)?(\.(gz|bz2|xz|zip))?", re.IGNORECASE)


def is_part(path: Path) -> bool:
    """Whether a file is named as a part; a lone "simplices" file may hold one edge a line."""
    match = _PART.fullmatch(path.name)
    return bool(
        match and (match[2].lower() == "nverts" or _beside(path.parent, match[1], "nverts"))
    )


def read(path: Path, request: Request) -> Listing:
    """`path` is the folder, or either of the two files."""
    folder, prefix = _locate(path, request)
    files = [_beside(folder, prefix, part) for part in ("nverts", "simplices")]
    for part, file in zip(("nverts", "simplices"), files, strict=True):
        if file is None:
            raise request.error(f"{prefix}{part}.txt is missing. Put both files in one folder.")
    sizes, ids = (_integers(file, request) for file in files if file)
    limits.check_size(0, sizes)
    if (sizes < 0).any() or sizes.sum() != len(ids):
        raise request.error(
            f"The sizes in nverts must be counts that add up to the {len(ids):,} entries of "
            f"simplices, and they add up to {sizes.sum():,}. Check that both files are whole."
        )
    request.note("Read as nverts and simplices.")
    if _beside(folder, prefix, "times"):
        request.ignored.add("time")
    members, distinct = pd.factorize(ids, sort=True)
    listing = Listing(members, sizes, distinct.tolist())
    names_file = _beside(folder, prefix, "node-labels") or _beside(folder, prefix, "node-names")
    if names_file:
        names = _names(names_file, request)
        return named_if_distinct(listing, [names.get(i) for i in distinct.tolist()], request)
    return listing


def _locate(path: Path, request: Request) -> tuple[Path, str]:
    candidates = sorted(path.iterdir()) if path.is_dir() else [path]
    matches = (_PART.fullmatch(file.name) for file in candidates if not file.name.startswith("."))
    prefixes = sorted({match[1] for match in matches if match})
    if len(prefixes) > 1:
        raise request.error(f"It holds the data sets {name_some(prefixes)}. Give one nverts file.")
    if not prefixes:
        raise request.error("Found no NAME-nverts.txt and NAME-simplices.txt. Give their folder.")
    return (path if path.is_dir() else path.parent), prefixes[0]


def _beside(folder: Path, prefix: str, part: str) -> Path | None:
    start = (prefix + part).lower()
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    return next((file for file in files if (file.name.lower() + ".").startswith(start + ".")), None)


def _text(file: Path, request: Request) -> tuple[str, Request]:
    own = replace(request, place=str(file))  # the remarks stay shared
    return decode(load(file, own), own), own


def _integers(file: Path, request: Request) -> IntArray:
    text, own = _text(file, request)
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


def _names(file: Path, request: Request) -> dict[int, str]:
    """Lines of a number and a name, or of names alone, for nodes 1, 2 and so on."""
    lines = [line.strip() for line in _text(file, request)[0].rstrip().split("\n")]
    numbered = [re.fullmatch(r"([0-9]{1,18})[ \t,;]+(.*)", line) for line in lines if line]
    if all(numbered[1:]) and any(numbered):
        return {int(match[1]): _unquoted(match[2]) for match in numbered if match}
    return dict(enumerate(map(_unquoted, lines), start=1))


def _unquoted(name: str) -> str:
    return name[1:-1] if re.fullmatch(r'"[^"]*"', name) else name
