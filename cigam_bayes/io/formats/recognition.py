"""From a file, folder or archive to its reader: known by its content first, then by its name."""

import os
from pathlib import Path
from typing import Any

from cigam_bayes.errors import InputError, option
from cigam_bayes.io.decoding import Garbled, decode, is_garbled
from cigam_bayes.io.formats import bundles, catalogue, foreign, metis, nverts
from cigam_bayes.io.formats.catalogue import LAYOUTS, TABLE_OPTIONS, Format
from cigam_bayes.io.layouts import table_edges
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.workbooks import is_workbook, workbook_table
from cigam_bayes.io.unpacking import Files, archive_files, expanded, folder_files, suffix_of

_LIKELY_SHEETS = ("edges", "edgelist", "links", "ties", "network", "memberships", "hyperedges")


def read(source: Any, request: Request) -> Listing:
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))
        if os.path.isdir(path):
            return _read_files(folder_files(path, request), request)
        if (
            os.path.exists(path)
            and request.format in (None, "nverts")
            and nverts.prefix_of(path.name) is not None
        ):
            files = folder_files(path.parent, request)
            if request.format or nverts.is_part(path.name, files):
                refuse_table_options("nverts data", request)
                request.place = str(path.parent)
                return nverts.read(files, request, path.name)
    return _read_bytes(expanded(source, request), request, may_be_archive=True)


def refuse_table_options(kind: str, request: Request, taken: tuple[str, ...] = ()) -> None:
    """An option that would do nothing is a sign that the input is not what the user thinks."""
    for name in TABLE_OPTIONS:
        if name not in taken and getattr(request, name) is not None:
            raise request.error(f"{option(name)} is for tables, and this is {kind}. Leave it out.")


def _read_files(files: Files, request: Request, may_hold_archive: bool = True) -> Listing:
    has_nverts = any(nverts.is_part(name, files) for name in files)
    if request.format == "nverts" or (request.format is None and has_nverts):
        refuse_table_options("nverts data", request)
        return nverts.read(files, request)
    name, node_table = bundles.choose(files, request)
    place, request.place = request.place, os.path.join(request.place, name)
    listing = _read_bytes(files[name](), request, may_hold_archive, suffix_of(place))
    return bundles.with_node_table(listing, files, node_table, request) if node_table else listing


def _read_bytes(
    data: bytes, request: Request, may_be_archive: bool, outer_suffix: str = ""
) -> Listing:
    suffix = suffix_of(request.place) or outer_suffix
    found = catalogue.find(catalogue.BINARY, data, request)
    if found is None and suffix == ".mat" and b"\0" in data[:1000]:  # version 4 has no signature
        found = catalogue.SUFFIXES[suffix]
    if found:
        return _read_as(found, data, request)
    foreign.refuse_binary(data, suffix, request)
    if (files := archive_files(data, request)) is not None:
        if not may_be_archive:
            raise request.error("This is an archive within an archive. Unpack it first.")
        return _read_files(files, request, may_hold_archive=False)
    if is_workbook(data):
        _check_format("an Excel workbook", LAYOUTS, request)
        return table_edges.read(workbook_table(data, request, _LIKELY_SHEETS), request)
    try:
        text = decode(data, request)
    except Garbled as trouble:
        return _read_garbled(trouble, suffix, request)
    del data
    return _read_text(text, suffix, request)


def _read_garbled(trouble: Garbled, suffix: str, request: Request) -> Listing:
    """Bytes that cannot be decoded block a file only if they are in a label."""
    try:
        listing = _read_text(trouble.text, suffix, request)
    except InputError as error:
        raise InputError(f"{trouble} Read as it is, it also fails: {error}") from None
    if is_garbled("".join(label for label in listing.labels if isinstance(label, str))):
        raise InputError(str(trouble)) from None
    request.doubt(
        f"Some characters could not be decoded, first on line {trouble.line}; none is in a "
        "node's label."
    )
    return listing


def _read_text(text: str, suffix: str, request: Request) -> Listing:
    if found := _format_of(text, suffix, request):
        return _read_as(found, text, request)
    if request.sheet is not None:
        raise request.error("This file has no sheets. Leave sheet out.")
    _check_format("a table", LAYOUTS, request)
    return table_edges.read_text(text, request)


def _format_of(text: str, suffix: str, request: Request) -> Format | None:
    """None for a table."""
    if request.format in [one.name for one in catalogue.PLAIN]:
        return catalogue.find(catalogue.PLAIN, text, request)
    if (found := catalogue.find(catalogue.TEXT, text, request)) or request.format is not None:
        return found
    foreign.refuse_text(text, suffix, request)
    found = catalogue.SUFFIXES.get(suffix)
    if suffix == ".graph" and metis.is_edge_list(text):  # they are given that extension too
        return None
    if found and found not in catalogue.BINARY:
        return found
    if request.skip or any(getattr(request, name) is not None for name in TABLE_OPTIONS):
        return None
    if found := catalogue.find(catalogue.PLAIN, text, request):
        request.doubt(
            f"Known by its shape alone as {option('format', found.name)}. If it is a plain table, "
            "name its layout instead, such as 'hyperedges'."
        )
    return found


def _read_as(found: Format, content: str | bytes, request: Request) -> Listing:
    _check_format(found.name, (found.name, *found.layouts), request)
    refuse_table_options(found.name, request, found.options)
    if request.sheet is not None and "sheet" not in found.options:
        raise request.error("This file has no sheets. Leave sheet out.")
    if found in catalogue.BINARY and request.format == found.name:
        request.format = None  # what is inside is a table or a matrix, with a layout to be found
    return found.read(content, request)


def _check_format(kind: str, allowed: tuple[str, ...], request: Request) -> None:
    if request.format not in (None, *allowed):
        raise request.error(f"This is {kind}, not {request.format}. Leave {option('format')} out.")
