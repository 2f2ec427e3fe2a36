"""Writing files so that a failure or an interruption leaves what was there before."""

import errno
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from cigam_bayes.errors import InputError
from cigam_bayes.io.interrupts import holding_interrupts
from cigam_bayes.io.leftovers import clear_leftovers, partial_beside
from cigam_bayes.network.arguments import PathLike

_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which becomes `path` if the block succeeds."""
    with _aside(path) as temporary, _blaming(path):
        yield temporary
        _finish(temporary, _target(path))
        os.replace(temporary, _target(path))


def replace_together(
    writers: Mapping[Path, Callable[[Path], object]], then: Callable[[], object] = lambda: None
) -> None:
    """Write each file aside, and move in either all of them or none.

    `then` is called once they are in, and no interrupt comes between the two.
    """
    with ExitStack() as stack:
        written = {path: stack.enter_context(_aside(path)) for path in writers}
        for path, write in writers.items():
            with _blaming(path):
                write(written[path])
                _finish(written[path], _target(path))
        with holding_interrupts():
            _move_in(written)
            then()


def link_or_copy(source: Path, target: Path) -> None:
    """Give a file a second name, in place of any file that has it."""
    target.unlink(missing_ok=True)
    try:
        os.link(source, target)
    except OSError:  # not every file system has links
        shutil.copy2(source, target)


def check_writable(folder: PathLike) -> None:
    """Refuse a folder that cannot be made or written to. Nothing is left behind."""
    path, nearest = _with_nearest(folder)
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


def make_folder(folder: Path) -> None:
    with _blaming(f"to {folder}"):
        folder.mkdir(parents=True, exist_ok=True)


def check_room(folder: PathLike, size: int) -> None:
    """Refuse a folder that cannot take a file of so many bytes, even once leftovers are cleared."""
    path, nearest = _with_nearest(folder)
    clear_leftovers(path)
    try:
        usage = shutil.disk_usage(nearest)
        if usage.total and usage.free < size:  # some network drives report nothing but zeros
            raise OSError(errno.ENOSPC, f"{usage.free / 1e6:,.1f} MB is free")
        # Only asking for the room tells of a quota, or of a limit on the size of a file.
        with tempfile.TemporaryFile(dir=nearest) as trial:
            if hasattr(os, "posix_fallocate"):
                os.posix_fallocate(trial.fileno(), 0, size)
            else:
                trial.truncate(size)
    except OSError as error:
        if error.errno in _DISK_FAULTS:
            raise InputError(
                f"Cannot write to {folder}: the results need room for about {size / 1e6:,.1f} MB "
                f"({error.strerror}). Make room, choose another folder, or keep fewer draws."
            ) from error


def is_disk_fault(error: BaseException) -> bool:
    """Whether a write failed on a full or broken disk, and not on a wrong path."""
    return isinstance(error.__cause__, OSError) and error.__cause__.errno in _DISK_FAULTS


def _target(path: PathLike) -> Path:
    return Path(os.path.realpath(Path(path).expanduser()))


def _with_nearest(folder: PathLike) -> tuple[Path, Path]:
    path = Path(folder).expanduser().absolute()
    return path, next(part for part in (path, *path.parents) if os.path.lexists(part))


@contextmanager
def _aside(path: PathLike) -> Iterator[Path]:
    target = _target(path)
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    clear_leftovers(target.parent)
    temporary = partial_beside(target)
    try:
        with _blaming(path):
            temporary.touch(exist_ok=False)
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


def _finish(temporary: Path, target: Path) -> None:
    with temporary.open("rb+") as file:
        try:
            os.fsync(file)  # a network drive may say only now that it is full
        except OSError as error:
            if error.errno in _DISK_FAULTS:
                raise
    if target.exists():
        shutil.copymode(target, temporary)


def _move_in(written: Mapping[Path, Path]) -> None:
    # A move can fail too: Windows refuses to replace a table that is open in a spreadsheet.
    with ExitStack() as spares, ExitStack() as undo:
        for path, temporary in written.items():
            target = _target(path)
            spare = partial_beside(target)
            with _blaming(path):
                if existed := target.exists():
                    spares.callback(spare.unlink, missing_ok=True)
                    link_or_copy(target, spare)
                os.replace(temporary, target)
            if existed:
                undo.callback(os.replace, spare, target)
            else:
                undo.callback(target.unlink)
        undo.pop_all()


@contextmanager
def _blaming(place: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _unwritable(place, error) from error
    except InputError as error:
        # A writer that is careful itself would name the temporary file that we gave it.
        if isinstance(error.__cause__, OSError) and ".partial-" in str(error):
            raise _unwritable(place, error.__cause__) from error.__cause__
        raise


def _unwritable(place: PathLike, error: OSError) -> InputError:
    advice = "Choose a folder that exists, has room and that you may write to."
    if error.errno in _DISK_FAULTS:
        advice = "Make room, or choose a folder on another disk."
    elif isinstance(error, PermissionError) and os.path.isfile(place):
        advice = "Close any program that has it open, or choose a folder that you may write to."
    return InputError(f"Cannot write {place}: {error.strerror or error}. {advice}")
