"""Temporary copies, for the formats that are not read from start to end. No copy has a name, so none is left behind."""

from __future__ import annotations

import copy
import functools
import io
import math
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING, BinaryIO

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Tick = Callable[[], None]  # called while work goes on; it may raise to stop it
Opener = Callable[[], BinaryIO]


class Copies:
    """All the copies of a log lie end to end in one file, so that a thousand of them need one descriptor."""

    def __init__(self, tick: Tick, cleanup: ExitStack) -> None:
        self._tick = tick
        self._file = functools.cache(lambda: cleanup.enter_context(tempfile.TemporaryFile()))  # noqa: SIM115
        self._allowance = math.inf

    def for_archive(self, size: int) -> Copies:
        """The same file, of which an archive may fill only so much: layers of compression multiply."""
        limited = copy.copy(self)
        limited._allowance = max(limits.COPY_RATIO * size, limits.COPY_GRACE_BYTES)
        return limited

    def add(self, name: str, chunks: Iterable[bytes]) -> Opener:
        file = self._file()
        start = file.tell()
        for chunk in chunks:
            self._allowance -= len(chunk)
            if self._allowance < 0:
                raise TriclusterError(
                    f"{name}: the archive unpacks to more than {limits.COPY_RATIO} times its size, the limit. "
                    "If you trust it, unpack it first."
                )
            check_room(name, len(chunk))
            file.write(chunk)
            self._tick()
        file.flush()
        length = file.tell() - start

        def read_at(position: int, size: int) -> bytes:
            return os.pread(file.fileno(), max(min(size, length - position), 0), start + position)

        return lambda: io.BufferedReader(Cursor(read_at, length))


class Cursor(io.RawIOBase):
    """A file over `read_at(position, size)`. It can seek if its length is known."""

    def __init__(self, read_at: Callable[[int, int], bytes], length: int | None = None) -> None:
        self._read_at, self._length, self._position = read_at, length, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._length is not None

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._length or 0)[whence]
        if position < 0:
            raise OSError("a place before the start of the file")
        self._position = position
        return position

    def readinto(self, buffer: WriteableBuffer) -> int:
        view = memoryview(buffer)
        data = self._read_at(self._position, len(view))
        view[: len(data)] = data
        self._position += len(data)
        return len(data)


def check_room(name: str, size: int) -> None:
    folder = tempfile.gettempdir()
    disk = shutil.disk_usage(folder)
    if disk.free - size < min(limits.FREE_DISK_BYTES, disk.total // 10):
        raise TriclusterError(
            f"{name} needs a temporary copy, and {folder} is nearly full. Set TMPDIR to a larger disk, "
            "or give the log as a plain file."
        )
