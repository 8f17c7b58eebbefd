"""The files and pipes that make up a log, as bytes that can be read more than once.

Every input is opened here, by the operating system. Libraries get open files or bytes and never a name, so none of
them can take a name for a pattern or for an address to fetch.
"""

from __future__ import annotations

import io
import os
import select
import tempfile
from collections.abc import Hashable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO
from urllib.parse import unquote

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes.copies import Copies, Cursor, check_room
from tricluster_cli.reading.bytes.copies import Tick as Tick

TICK_SECONDS = 0.1
_COPY_IN_MEMORY_BYTES = 8 << 20


class Input:
    can_seek = False
    archive: str | None = None  # the kind that it lies in
    size: int | None = None  # in bytes, where `position` is known too
    one_of_several = False  # members or sheets, where the user named only what holds them

    def __init__(self, name: str, identity: Hashable, copies: Copies) -> None:
        self.name, self.copies = name, copies
        self.identity = identity  # the same under every name and link
        pairs = (part.split("=", 1) for part in name.split("/")[:-1] if "=" in part[1:])
        self.partition = {  # the `key=value` folders above it
            unquote(key): None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value, errors="backslashreplace")
            for key, value in pairs
        }

    def open(self) -> BinaryIO:
        """From the first byte, each time."""
        raise NotImplementedError

    def position(self) -> int:
        """About how far the latest reading has come."""
        return 0


class File(Input):
    can_seek = True

    def __init__(self, path: Path, copies: Copies) -> None:
        status = path.stat()
        super().__init__(os.fsencode(path).decode(errors="backslashreplace"), _identity(status), copies)
        self.path, self.size = path, status.st_size
        self._latest: BinaryIO | None = None

    def open(self) -> BinaryIO:
        self._latest = self.path.open("rb")
        return self._latest

    def position(self) -> int:
        with suppress(OSError, ValueError):
            return os.lseek(self._latest.fileno(), 0, os.SEEK_CUR) if self._latest else 0
        return self.size or 0


class Copy(Input):
    """What another input holds, unpacked to the disk."""

    can_seek = True

    def __init__(self, source: Input, chunks: Iterable[bytes]) -> None:
        super().__init__(source.name, source.identity, source.copies)
        self._open = source.copies.add(source.name, chunks)

    def open(self) -> BinaryIO:
        return self._open()


class NoSecondReading(TriclusterError):
    """A pipe had to be read again, and there is no whole copy of it."""


class Pipe(Input):
    """Copies what it reads to a file without a name, which vanishes with the process however that ends."""

    def __init__(
        self, name: str, descriptor: int, copies: Copies, tick: Tick, cleanup: ExitStack, keep_all: bool
    ) -> None:
        super().__init__(name, _identity(os.fstat(descriptor)), copies)
        self._keep_all = keep_all  # otherwise the copy is a spare, and is given up when it grows large
        self._descriptor, self._tick = descriptor, tick
        self._copy = cleanup.enter_context(tempfile.SpooledTemporaryFile(_COPY_IN_MEMORY_BYTES))  # noqa: SIM115
        self._size = 0
        self._ended = False

    def open(self) -> BinaryIO:
        if self._copy.closed:
            raise NoSecondReading(f"{self.name} is too long to be read a second time.")
        return io.BufferedReader(Cursor(self._read_at))

    def _read_at(self, position: int, size: int) -> bytes:
        if position < self._size:
            self._copy.seek(position)
            return self._copy.read(size)
        data = self._receive(size)
        self._size += len(data)
        if data and not self._copy.closed:
            self._keep(data)
        return data

    def _receive(self, size: int) -> bytes:
        # A plain read would sleep through a deadline, and through SIGINT once polars has asked for restarted calls.
        while not self._ended:
            if select.select([self._descriptor], [], [], TICK_SECONDS)[0]:
                data = os.read(self._descriptor, min(size, 1 << 20))
                self._ended = not data
                self._tick()
                return data
            self._tick()
        return b""

    def _keep(self, data: bytes) -> None:
        try:
            if self._size > _COPY_IN_MEMORY_BYTES:
                check_room(self.name, len(data))
            self._copy.seek(0, os.SEEK_END)
            self._copy.write(data)
        except (OSError, TriclusterError):
            if self._keep_all:
                raise
            self._copy.close()
        if self._size > limits.SPARE_COPY_BYTES and not self._keep_all:
            self._copy.close()


def _identity(status: os.stat_result) -> Hashable:
    """Some network file systems number every file 0."""
    return (status.st_dev, status.st_ino) if status.st_ino else object()
