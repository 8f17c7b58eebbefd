"""The files and pipes that make up a log, as bytes that can be read more than once.

Every input is opened here, by the operating system. Libraries get open files or bytes and never a name, so none of
them can take a name for a pattern or for an address to fetch.
"""

from __future__ import annotations

import errno
import functools
import io
import os
import select
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Protocol
from urllib.parse import unquote

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Tick = Callable[[], None]  # called while work goes on; it may raise to stop it
STANDARD_INPUT = "-"
TICK_SECONDS = 0.1
_COPY_IN_MEMORY_BYTES = 8 << 20


class Input(Protocol):
    name: str
    partition: dict[str, str | None]  # the `key=value` folders above it

    def open(self) -> BinaryIO:
        """From the first byte, each time."""


class File:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = os.fsencode(path).decode(errors="backslashreplace")
        pairs = (part.split("=", 1) for part in Path(self.name).parent.parts if "=" in part[1:])
        self.partition = {
            unquote(key): None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value, errors="backslashreplace")
            for key, value in pairs
        }

    def open(self) -> BinaryIO:
        return self.path.open("rb")


class NoSecondReading(TriclusterError):
    """A pipe had to be read again, and there is no whole copy of it."""


class Pipe:
    """Copies what it reads to a file without a name, which vanishes with the process however that ends."""

    def __init__(self, name: str, descriptor: int, tick: Tick, cleanup: ExitStack, keep_all: bool) -> None:
        self.name = name
        self.partition: dict[str, str | None] = {}
        self._keep_all = keep_all  # otherwise the copy is a spare, and is given up when it grows large
        self._descriptor, self._tick = descriptor, tick
        self._copy = cleanup.enter_context(tempfile.SpooledTemporaryFile(_COPY_IN_MEMORY_BYTES))  # noqa: SIM115
        self._size = 0
        self._ended = False

    def open(self) -> BinaryIO:
        if self._copy.closed:
            raise NoSecondReading(f"{self.name} is too long to be read a second time.")
        return io.BufferedReader(_PipeReader(self))

    def read_at(self, position: int, size: int) -> bytes:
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
                _check_room(self.name, len(data))
            self._copy.seek(0, os.SEEK_END)
            self._copy.write(data)
        except (OSError, TriclusterError):
            if self._keep_all:
                raise
            self._copy.close()
        if self._size > limits.SPARE_COPY_BYTES and not self._keep_all:
            self._copy.close()


class _PipeReader(io.RawIOBase):
    def __init__(self, pipe: Pipe) -> None:
        self._pipe, self._position = pipe, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        view = memoryview(buffer)
        data = self._pipe.read_at(self._position, len(view))
        view[: len(data)] = data
        self._position += len(data)
        return len(data)


def spool(name: str, chunks: Iterable[bytes], tick: Tick, cleanup: ExitStack) -> BinaryIO:
    """Writes a stream to a file without a name, for a format that is read from its end."""
    copy = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    for chunk in chunks:
        _check_room(name, len(chunk))
        copy.write(chunk)
        tick()
    copy.flush()
    return copy


def _check_room(name: str, size: int) -> None:
    folder = tempfile.gettempdir()
    disk = shutil.disk_usage(folder)
    if disk.free - size < min(limits.FREE_DISK_BYTES, disk.total // 10):
        raise TriclusterError(
            f"{name} needs a temporary copy, and {folder} is nearly full. Set TMPDIR to a larger disk, "
            "or give the log as a plain file."
        )


def find_inputs(paths: Iterable[str | os.PathLike[str]], tick: Tick, cleanup: ExitStack, twice: bool) -> list[Input]:
    """`twice` keeps a copy of each pipe, however long it is."""
    names = [os.fspath(path) for path in paths]
    if not names:
        raise TriclusterError("No log was given.")
    if names.count(STANDARD_INPUT) > 1:
        raise TriclusterError("Standard input (-) can be given only once.")
    pipe = functools.partial(Pipe, tick=tick, cleanup=cleanup, keep_all=twice)
    return [found for name in names for found in _inputs_at(name, pipe, cleanup)]


def _inputs_at(name: str, pipe: Callable[[str, int], Pipe], cleanup: ExitStack) -> list[Input]:
    if name == STANDARD_INPUT:
        return [pipe("standard input", 0)]
    try:
        mode = os.stat(name).st_mode  # noqa: PTH116 (a Path would take "" for the current folder)
    except FileNotFoundError:
        advice = " Only local files are read: download it first." if "://" in name else ""
        raise TriclusterError(f"{name}: no such file or folder.{advice}") from None
    if stat.S_ISDIR(mode):
        files: list[Input] = [File(path) for path in _files_under(Path(name), frozenset())]
        if not files:
            raise TriclusterError(f"{name}: the folder holds no log (names that start with . or _ are skipped).")
        return files
    if stat.S_ISREG(mode):
        return [File(Path(name))]
    descriptor = os.open(name, os.O_RDONLY | os.O_NONBLOCK)  # a named pipe would block until it has a writer
    cleanup.callback(os.close, descriptor)
    return [pipe(name, descriptor)]


def _files_under(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    real = folder.resolve()
    if real in above:
        raise OSError(errno.ELOOP, "a link leads back into the folder", str(folder))
    for path in sorted(folder.iterdir()):
        is_partition = "=" in path.name and path.is_dir()
        if path.name.startswith(".") or (path.name.startswith("_") and not is_partition):
            continue
        if path.is_dir():
            yield from _files_under(path, above | {real})
        elif stat.S_ISREG(path.stat().st_mode):
            yield path
        else:
            raise TriclusterError(f"{path} is not a plain file. Name it on the command line to read it as a pipe.")
