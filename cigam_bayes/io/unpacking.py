"""The bytes of a file, unpacked if it is compressed, within the limits."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import IO, Any

from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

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
    """The content of a path or an open file. Compression is known by content, not by name."""
    data = _raw(source, request)
    for _ in range(2):  # a download is sometimes compressed twice
        for magic, opener in _OPENERS.items():
            if data.startswith(magic):
                with request.parsing("a compressed file"):
                    data = _expand(opener, data)
    if data.startswith(b"PK\x03\x04"):
        with request.parsing("a zip archive or workbook"):
            data = _unzip(data, request)
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        raise request.error("This is a tar archive. Unpack it, and give the file or folder inside.")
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


def _expand(opener: Callable[..., Any], data: bytes) -> bytes:
    with opener(io.BytesIO(data)) as stream:
        return _drain(stream, lambda n: limits.check_unpacked(n, len(data)))


def _unzip(data: bytes, request: Request) -> bytes:
    """The one file in an archive; a workbook stays as it is."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile stops reading a member at the size that it declares.
        limits.check_unpacked(sum(item.file_size for item in archive.infolist()), len(data))
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if any(name.startswith("xl/") for name in names):
            return data
        if "content.xml" in names:
            raise request.error("This is an OpenDocument file. Save it as .xlsx or .csv.")
        if len(names) != 1:
            raise request.error(
                f"This archive holds {len(names)} files. Unpack it, and give one file or folder."
            )
        with archive.open(names[0]) as stream:
            return _drain(stream, lambda n: limits.check_unpacked(n, len(data)))
