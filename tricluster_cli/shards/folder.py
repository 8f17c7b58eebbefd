"""The work folder: private, never allowed to fill its disk, and gone when the run is."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import math
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes.skipping import WORK_FOLDER_PREFIX

_MARK = "shards"  # a file that says whose the folder is, and is made once the folder is locked
_ATTEMPTS = 3  # at a removal, during which an abandoned reader may still add a file


class WorkFolder:
    """It is locked for as long as its process lives, so the next run can tell what a killed one left."""

    def __init__(self, parent: str | None) -> None:
        self.parent = Path(parent or tempfile.gettempdir())
        with self._explained():
            clear_leftovers(self.parent)
            self.check_room(0)
            self.path = Path(tempfile.mkdtemp(prefix=WORK_FOLDER_PREFIX, dir=self.parent)).absolute()
            lock = os.open(self.path, os.O_RDONLY)
            self.close = weakref.finalize(self, _remove, self.path, lock)
            fcntl.flock(lock, fcntl.LOCK_EX)
            (self.path / _MARK).touch()

    def check_room(self, size: float) -> None:
        disk = shutil.disk_usage(self.parent)
        spare = min(limits.FREE_DISK_BYTES, disk.total // 10)
        if disk.free - size < spare:
            needed = math.ceil((size + spare) / 1e6)
            raise self._full(f"has {disk.free // 10**6:,} MB free, and {needed:,} MB are needed")

    def append(self, name: str, *arrays: NDArray[Any]) -> None:
        with self._explained(), (self.path / name).open("ab") as file:
            file.writelines(array.data for array in arrays)

    def _full(self, state: str) -> TriclusterError:
        return TriclusterError(
            f"There is no room for the shards: the disk of {self.parent} {state}. Give --work-dir a folder on a "
            "larger disk."
        )

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as failure:
            if failure.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise self._full("is full") from None
            raise TriclusterError(
                f"The shards cannot be kept in {self.parent}: {failure.strerror}. Give --work-dir another folder."
            ) from None


def clear_leftovers(parent: Path) -> None:
    for path in parent.glob(f"{WORK_FOLDER_PREFIX}*"):
        with contextlib.suppress(OSError):
            lock = os.open(path, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
            try:
                if os.fstat(lock).st_uid == os.getuid() and (path / _MARK).is_file():
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    _empty(path)
            finally:
                os.close(lock)


def _remove(path: Path, lock: int) -> None:
    for _ in range(_ATTEMPTS):
        with contextlib.suppress(OSError):
            _empty(path)
            break
    os.close(lock)


def _empty(path: Path) -> None:
    """The mark goes last, so that a removal that is cut short is finished by the next run."""
    for file in sorted(path.iterdir(), key=lambda file: file.name == _MARK):
        file.unlink()
    path.rmdir()
