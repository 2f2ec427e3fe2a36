"""Importing ArviZ where the user's cache is read-only or full."""

import importlib
import tempfile
import warnings
from typing import Any
from unittest import mock


def import_arviz() -> Any:
    """The `arviz` module. Use this in place of `import arviz`."""
    try:
        return importlib.import_module("arviz")
    except OSError:
        # ArviZ 0.23 gives a notice once a day, and fails if it cannot write down the date.
        # No environment variable moves that file on every system.
        with (
            tempfile.TemporaryDirectory(prefix="cigam-") as scratch,
            mock.patch("platformdirs.user_cache_dir", return_value=scratch),
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
            return importlib.import_module("arviz")
