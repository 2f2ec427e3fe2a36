"""Writing files so that a failure or an interruption leaves what was there before."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cigam_bayes.errors import InputError
from cigam_bayes.network.arguments import PathLike


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which becomes `path` if the block succeeds."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    temporary = target.with_name(f".partial-{secrets.token_hex(6)}{target.suffix}")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise _unwritable(path, error) from error
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        temporary.unlink(missing_ok=True)


def check_writable(folder: PathLike) -> None:
    """Refuse a folder that cannot be made or written to. Nothing is left behind."""
    path = Path(folder).expanduser().absolute()
    nearest = next(part for part in (path, *path.parents) if os.path.lexists(part))
    try:
        with tempfile.TemporaryDirectory(dir=nearest) as trial:
            Path(trial, os.path.relpath(path, nearest).replace("..", "_")).mkdir(
                parents=True, exist_ok=True
            )
    except NotADirectoryError as error:
        raise InputError(
            f"Cannot write to {folder}: {nearest} is a file. Choose another folder."
        ) from error
    except OSError as error:
        raise _unwritable(f"to {folder}", error) from error


def _unwritable(place: PathLike, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {place}: {error.strerror or error}. "
        "Choose a folder that exists, has room and that you may write to."
    )
