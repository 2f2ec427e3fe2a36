"""The names of unfinished files, and the removal of those that a killed run left behind."""

import os
import platform
import re
import secrets
import time
import zlib
from contextlib import suppress
from pathlib import Path

_NAME = re.compile(r"\.partial-[0-9a-f]{12}(?:-([0-9a-f]{8})-(\d{1,9}))?(?:\.[^.]*)?")
_ABANDONED_AFTER = 3600  # seconds without a change, where we cannot ask after the writer


def partial_beside(target: Path) -> Path:
    """A fresh name with the same suffix, which tells the machine and process that write it."""
    owner = f"{_machine()}-{os.getpid()}"
    return target.with_name(f".partial-{secrets.token_hex(6)}-{owner}{target.suffix}")


def is_partial(path: Path) -> bool:
    return _NAME.fullmatch(path.name) is not None


def clear_leftovers(folder: Path) -> None:
    """Remove the unfinished files whose writer has gone. Those of a run under way stay."""
    with suppress(OSError):
        for path in list(folder.glob(".partial-*")):
            with suppress(OSError):
                if _is_abandoned(path):
                    path.unlink()


def _is_abandoned(path: Path) -> bool:
    found = _NAME.fullmatch(path.name)
    if found is None:
        return False
    if found[1] != _machine() or os.name == "nt":  # on Windows, signal 0 is Ctrl-C
        return time.time() - path.stat().st_mtime > _ABANDONED_AFTER
    try:
        os.kill(int(found[2]), 0)
    except ProcessLookupError:
        return True
    return False


def _machine() -> str:
    return f"{zlib.crc32(os.fsencode(platform.node())):08x}"
