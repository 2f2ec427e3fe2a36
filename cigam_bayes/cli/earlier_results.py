"""Keeping one run's results apart from those of an earlier run in the same folder.

A report ends with a digest of each file that was written with it. So a later run knows which files
are a run's own and unchanged, and removes no other. It never removes a fit.
"""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from cigam_bayes.errors import name_some, warn

Writer = Callable[[Path], object]

REPORT = "report.html"
_RECORD = re.compile(rb"<!-- Written with: (\{.*\}) -->\s*\Z")
# All that `rank` and `fit` can write, for any view or period.
_RESULT = re.compile(
    r"(ranking|moves|core_size)(-.*)?\.csv|(positions|membership|core_size)(-.*)?\.png"
    r"|(summary|periods)\.csv|(network|ranking|degree_structure)\.png|(fit|fits/.*)\.nc"
)


def recording(writers: Mapping[str, Writer]) -> dict[str, Writer]:
    """The same writers, with the report's last and followed by the others' digests."""
    digests: dict[str, str] = {}

    def recorded(name: str) -> Writer:
        def write(path: Path) -> None:
            writers[name](path)
            if name == REPORT:
                with path.open("a", encoding="utf-8", newline="\n") as page:
                    page.write(f"<!-- Written with: {json.dumps(digests)} -->\n")
            elif path.suffix != ".nc":
                digests[name] = _digest(path)

        return write

    return {name: recorded(name) for name in sorted(writers, key=lambda name: name == REPORT)}


def recorded_in(folder: Path) -> dict[str, str]:
    """The digests in the folder's report; none if it is missing, edited or of an older release."""
    with suppress(OSError, ValueError):
        if found := _RECORD.search((folder / REPORT).read_bytes()):
            return json.loads(found[1])
    return {}


def clear(folder: Path, recorded: Mapping[str, str], own: Iterable[Path]) -> None:
    """Remove the `recorded` results that are not this run's `own`, and name any others."""
    kept, left = {path.expanduser().resolve() for path in own}, []
    for path in sorted([*folder.glob("*"), *folder.glob("fits/*")]):
        name = path.relative_to(folder).as_posix()
        if _RESULT.fullmatch(name) and path.resolve() not in kept:
            with suppress(OSError):
                if name in recorded and path.suffix != ".nc" and _digest(path) == recorded[name]:
                    path.unlink()
                    continue
            left.append(name)
    if left:
        warn(f"{folder} also holds {name_some(left, 12)}, not from this run. They were left alone.")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
