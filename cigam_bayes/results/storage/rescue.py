"""Finding a place for draws that could not be saved where they were meant to go."""

import itertools
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from cigam_bayes.inference.caches import cache_folder
from cigam_bayes.io.replacing import replace_together


def rescue(write: Callable[[Path], object], name: str, beside: Path | None = None) -> str:
    """Write `rescued-NAME.nc` to the first folder that takes it, and say which in a sentence."""
    folders: list[Callable[[], Path | str]] = [] if beside is None else [beside.absolute]
    # Even naming a folder can fail. Nothing here may hide the failure that led to the rescue.
    for find in (*folders, lambda: cache_folder("rescued"), tempfile.gettempdir, Path.cwd):
        with suppress(Exception):
            folder = Path(find())
            folder.mkdir(parents=True, exist_ok=True)
            endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
            paths = (folder / f"rescued-{name}{ending}.nc" for ending in endings)
            path = next(itertools.filterfalse(os.path.lexists, paths))
            replace_together({path: write})
            return f"The draws are in {path}."
    return "No other folder would take the draws either."
