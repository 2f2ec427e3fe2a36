"""A folder of results: names that any system takes for its files, and one run in it at a time."""

import hashlib
import ntpath
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from cigam_bayes.errors import InputError, setting
from cigam_bayes.io.replacing import check_writable, make_folder
from cigam_bayes.network.arguments import PathLike

_LONGEST_NAME = 255  # bytes
_LOCK = ".cigam-lock"


def file_name(name: Hashable, suffix: str) -> str:
    """A different one for each name. What a system would refuse is written as in a URL: %2F.

    One that would be too long is cut, and ends in a digest of the whole.
    """
    stem = "".join(
        c if c.isalnum() else quote(c, " (),", errors="surrogatepass") for c in str(name)
    )
    if ntpath.isreserved(stem + suffix):  # such as CON or nul, on Windows
        stem = f"%{ord(stem[0]):02X}{stem[1:]}"
    if len((stem + suffix).encode()) > _LONGEST_NAME:
        suffix = f"~{hashlib.sha256(stem.encode()).hexdigest()[:12]}{suffix}"
        stem = stem.encode()[: _LONGEST_NAME - len(suffix)].decode(errors="ignore")
    return stem + suffix


@contextmanager
def reserving(folder: PathLike) -> Iterator[None]:
    """Refuse any other run that asks for the folder until the block ends. It may be nested.

    The system drops the lock of a run that is killed. A folder that was made only for it goes too.
    """
    from filelock import FileLock, Timeout

    check_writable(folder)
    path = Path(folder).expanduser().resolve()
    made = [part for part in (path, *path.parents) if not part.exists()]
    make_folder(path)
    lock = FileLock(path / _LOCK, blocking=False, is_singleton=True)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is writing to {folder}, and their results would mix. Wait for it to end, "
            f"or give {setting(out=...)} another folder."
        ) from None
    except OSError:  # some network drives have no locks, which is no reason to refuse them
        pass
    try:
        yield
    finally:
        if lock.lock_counter <= 1:
            with suppress(OSError):  # while it is still held; Windows removes it on release
                (path / _LOCK).unlink()
        lock.release()
        with suppress(OSError):
            for part in made:
                part.rmdir()
