"""The bytes of a file, and the files of a folder or archive, unpacked within the limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import IO, Any

from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

Files = dict[str, Callable[[], bytes]]  # of a folder or an archive: each name, and its content

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_HIDDEN = re.compile(r"(?i)(^|/)(\.[^./]|__MACOSX|~\$|thumbs\.db|desktop\.ini)")
_DOCUMENT = re.compile(
    r"(?i)(^|/)(read[ _-]?me|licen[sc]e|(copying|citation|changelog|description|codebook|gprops"
    r"|manifest|about|metadata)(\.\w+)?$)[^/]*$"
    r"|\.(md|rst|html?|pdf|docx?|rtf|png|jpe?g|gif|svg|py|r|m|sh|ipynb|ya?ml|cff|log)$"
)
_STEP = 1 << 22
_PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".zip")
_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}


def is_file(source: Any) -> bool:
    """Whether `source` is a path or an open file."""
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def place_of(source: Any) -> str:
    """What messages call a source."""
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)[:300]
    if is_file(source):
        return str(getattr(source, "name", "The open file"))
    return f"The {type(source).__name__}"


def suffix_of(name: str) -> str:
    """The extension in lower case, looking past that of a compressed file."""
    path = PurePath(name.lower())
    return PurePath(path.stem).suffix if path.suffix in _PACKED_SUFFIXES else path.suffix


def load(source: Any, request: Request) -> bytes:
    """The content of a path or an open file, or of the one file in an archive."""
    data = expanded(source, request)
    if (files := archive_files(data, request)) is None:
        return data
    if len(names := without_documents(files)) != 1:
        raise request.error(f"This archive holds {len(names)} files. Unpack it, and give one file.")
    return files[names[0]]()


def expanded(source: Any, request: Request) -> bytes:
    """The content of a path or an open file. Compression is known by content, not by name."""
    return _decompressed(_raw(source, request), request)


def folder_files(folder: Path, request: Request) -> Files:
    def content(path: Path) -> bytes:
        return expanded(path, replace(request, place=str(path)))

    try:
        paths = [path for path in sorted(folder.iterdir()) if path.is_file()]
    except OSError as error:
        raise request.error(f"Cannot look into the folder: {error.strerror}.") from error
    return {path.name: partial(content, path) for path in paths if not _HIDDEN.search(path.name)}


def archive_files(data: bytes, request: Request) -> Files | None:
    """The files of a zip or tar archive; None for anything else, a workbook included.

    They are read in memory, so no name in an archive is ever a path on the disk.
    """
    openers: dict[str, Callable[[], Any]]
    if data.startswith(_ZIP):
        with request.parsing("a zip archive or workbook"):
            archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile stops reading a member at the size that it declares.
        limits.check_unpacked(sum(item.file_size for item in archive.infolist()), len(data))
        openers = {n: partial(archive.open, n) for n in archive.namelist() if not n.endswith("/")}
        if any(name.startswith("xl/") for name in openers):
            return None
        if "content.xml" in openers:
            raise request.error("This is an OpenDocument file. Save it as .xlsx or .csv.")
    elif data[257:262] == b"ustar" and b"\0" in data[:257]:
        with request.parsing("a tar archive"):
            tar = tarfile.TarFile(fileobj=io.BytesIO(data))
            members = [member for member in tar if member.isfile()]
        limits.check_unpacked(sum(member.size for member in members), len(data))
        openers = {m.name.removeprefix("./"): partial(tar.extractfile, m) for m in members}
    else:
        return None
    total = 0

    def content(name: str) -> bytes:
        """All members together are held to the limit, however often they were compressed."""
        nonlocal total
        with request.parsing("an archive"), openers[name]() as stream:
            packed = _drain(stream, lambda n: limits.check_unpacked(n, len(data)))
        whole = _decompressed(packed, request, len(data))
        total += len(whole)
        limits.check_unpacked(total, len(data))
        return whole

    return {name: partial(content, name) for name in openers if not _HIDDEN.search(name)}


def zip_names(data: bytes) -> list[str]:
    """The names in a zip archive; none if it is damaged, which `archive_files` then reports."""
    try:
        return zipfile.ZipFile(io.BytesIO(data)).namelist() if data.startswith(_ZIP) else []
    except zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError:
        return []


def without_documents(files: Files) -> list[str]:
    """The names of the files that may hold data."""
    return [name for name in files if not _DOCUMENT.search(name)]


def _decompressed(data: bytes, request: Request, n_packed: int | None = None) -> bytes:
    n_packed = min(n_packed or len(data), len(data))
    for _ in range(2):  # a download is sometimes compressed twice
        for magic, opener in _OPENERS.items():
            if data.startswith(magic):
                with request.parsing("a compressed file"), opener(io.BytesIO(data)) as stream:
                    data = _drain(stream, lambda n: limits.check_unpacked(n, n_packed))
    return data


def _raw(source: Any, request: Request) -> bytes:
    try:
        if hasattr(source, "read"):
            data = source.read()
            if isinstance(data, str):
                request.encoding, data = "utf-8", data.encode()
        else:
            path = Path(source).expanduser()
            limits.check_limit(path.stat().st_size, limits.MAX_BYTES, "bytes")
            with path.open("rb") as stream:
                data = _drain(stream, lambda n: limits.check_limit(n, limits.MAX_BYTES, "bytes"))
    except limits.LimitError:
        raise
    except FileNotFoundError:
        advice = "Download it first." if "://" in request.place else "Check the name and folder."
        raise request.error(f"This file does not exist. {advice}") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise request.error(f"Cannot read it: {reason}. Give a file that you may read.") from error
    return data


def _drain(stream: IO[bytes], check: Callable[[int], None]) -> bytes:
    collected = io.BytesIO()
    while piece := stream.read(_STEP):
        collected.write(piece)
        check(collected.tell())
    return collected.getvalue()
