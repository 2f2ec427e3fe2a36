"""Where compiled programs and kernels are kept."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder(name: str, preferred: str = "") -> Path:
    """A folder under CIGAM_CACHE, else under `preferred`, else in the user's cache."""
    root = os.environ.get("CIGAM_CACHE") or preferred or user_cache_path("cigam-bayes")
    return Path(root).resolve() / name
