"""Numba's cache of machine code, changed so that no fault of it costs more than a compile."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from cigam_bayes.inference.caches import cache_folder

_INFERENCE = Path(__file__).parents[1]
_IMPORTED_FOLDER = re.compile(rb"^(?:from|import) cigam_bayes\.inference\.(\w+)", re.MULTILINE)
_CONSTANTS = ("model/priors.py", "inference/geometry.py")  # which kernels compile into their code


class KernelCache(caching.NullCache):
    """Reads from the user's cache, else from beside the source; writes to the first that can."""

    def __init__(self, function: Callable[..., Any]) -> None:
        folder = Path(function.__code__.co_filename).parent
        stamp = _digest_of_sources(folder)
        numbas = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        places = [folder / "__pycache__"]
        with suppress(OSError, RuntimeError):  # a user may have no home
            places.insert(0, cache_folder("kernels", numbas) / f"{folder.name}-{stamp}")
        self._caches = [_cache_at(place, stamp, function) for place in places]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for one in self._caches:
            with suppress(Exception):  # unpickling a damaged file can raise anything
                if (found := one.load_overload(sig, target_context)) is not None:
                    return found
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        for one in self._caches:
            with suppress(OSError):
                try:
                    one.save_overload(sig, cres)
                except OSError:
                    raise
                except Exception:  # a damaged index, which is started afresh
                    one.flush()
                    one.save_overload(sig, cres)
                return


@cache
def _digest_of_sources(folder: Path) -> str:
    """Of a kernel's folder, and of each folder of `inference` that it imports from, in turn.

    Numba checks only a kernel's own file, so it would miss a change in one that the kernel calls.
    """
    digest, folders = hashlib.sha256(numba.__version__.encode()), [folder]
    for name in _CONSTANTS:
        digest.update((_INFERENCE.parent / name).read_bytes())
    for current in folders:
        for source in sorted(current.glob("*.py")):
            digest.update(text := source.read_bytes())
            for name in _IMPORTED_FOLDER.findall(text):
                if (imported := _INFERENCE / name.decode()) not in folders:
                    folders.append(imported)
    return digest.hexdigest()[:16]


def _cache_at(place: Path, stamp: str, function: Callable[..., Any]) -> Any:
    # Numba's own locators pass over a folder that is read-only, however much it holds.
    class Locator(caching._CacheLocator):
        _py_file = function.__code__.co_filename

        @classmethod
        def from_function(cls, py_func: Any, py_file: str) -> Any:
            return cls()

        def get_cache_path(self) -> str:
            return str(place)

        def get_source_stamp(self) -> str:
            return stamp

        def get_disambiguator(self) -> str:
            return str(function.__code__.co_firstlineno)

    class Implementation(caching.CompileResultCacheImpl):
        _locator_classes = (Locator,)  # type: ignore[assignment]

    class Cache(caching.FunctionCache):
        _impl_class = Implementation

    return Cache(function)
