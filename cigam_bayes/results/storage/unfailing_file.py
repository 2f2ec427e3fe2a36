"""A file whose writes never fail while HDF5 is using it.

HDF5 cannot recover from a failed write: it tries again as it closes the file, and then crashes the
process. So at the first failure the file carries on in memory, and the error is raised afterwards.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from cigam_bayes.io.interrupts import holding_interrupts


@contextmanager
def unfailing_file(path: Path) -> Iterator[io.RawIOBase]:
    """An empty file to read and write. An error or an interrupt is raised as the block ends."""
    with holding_interrupts(), io.FileIO(path, "w+") as disk:
        file = _Overflowing(disk)
        yield file
    if file.failure is not None:
        raise file.failure


class _Overflowing(io.RawIOBase):
    def __init__(self, disk: BinaryIO) -> None:
        self._store = disk
        self.failure: OSError | None = None

    def readable(self) -> bool:
        return True

    writable = seekable = readable

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._store.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        return self._store.readinto(buffer)  # type: ignore[attr-defined]

    def write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        while rest:
            try:
                rest = rest[self._store.write(rest) :]
            except OSError as error:
                self._move_to_memory(error)
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return self._store.truncate(size)
        except OSError as error:
            self._move_to_memory(error)
            return self._store.truncate(size)

    def _move_to_memory(self, failure: OSError) -> None:
        self.failure, position = failure, self._store.tell()
        self._store.seek(0)
        self._store = io.BytesIO(self._store.read())
        self._store.seek(position)
