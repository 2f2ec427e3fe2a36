"""Finding a place for draws that could not be saved where they were meant to go."""

import itertools
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from cigam_bayes.inference.caches import cache_folder
from cigam_bayes.io.replacing import replace_together


def rescue(write: Callable[[Path], object], name: str) -> str:
    """Write `rescued-NAME.nc` to the first folder that takes it, and say which in a sentence."""
    folders: list[Callable[[], Path | str]] = [
        lambda: cache_folder("rescued"),
        tempfile.gettempdir,
        Path.cwd,
    ]
    # Even naming a folder can fail. Nothing here may hide the failure that led to the rescue.
    for find in folders:
        with suppress(Exception):
            folder = Path(find())
            folder.mkdir(parents=True, exist_ok=True)
            replace_together({(path := spare_path(folder, name)): write})
            return f"The draws are in {path}."
    return "No other folder would take the draws either."


def spare_path(folder: Path, name: str) -> Path:
    """`rescued-NAME.nc`, with a further number if that is taken."""
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    paths = (folder / f"rescued-{name}{ending}.nc" for ending in endings)
    return next(itertools.filterfalse(os.path.lexists, paths))
