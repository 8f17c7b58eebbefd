"""A zip archive is a folder. Its members are streamed, and no name in it is ever used as a path on the disk."""

from __future__ import annotations

import copy
import io
import lzma
import os
import re
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from tricluster_cli.errors import TriclusterError
from tricluster_cli.publishing.ownership import EXPORT_MARK, SUMMARY
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes.compression import peek, seekable
from tricluster_cli.reading.bytes.copies import Copies, Cursor, Tick
from tricluster_cli.reading.bytes.inputs import Input
from tricluster_cli.reading.bytes.skipping import SKIPPED, is_result, is_skipped
from tricluster_cli.reading.bytes.workbooks import is_workbook, sheets_in
from tricluster_cli.reading.table import some_of

Parts = tuple[str, ...]
# zipfile unpacks all that it has read in one go, so the method that shrinks the most is read in the smallest pieces.
_PIECE_BYTES = {zipfile.ZIP_STORED: 1 << 20, zipfile.ZIP_DEFLATED: 1 << 18, zipfile.ZIP_LZMA: 1 << 12}
_WHOLE_STREAMS = (zipfile.ZIP_BZIP2, 93, 95)  # with zstd and xz: each is stored as the file that its own tool writes
_LOCAL_HEADER = struct.Struct("<4s22xHH")


def unpacked(source: Input, inner: Parts, tick: Tick) -> list[Input]:
    """The logs in an input: itself, or its members or sheets. `inner` is a path to some of them."""
    found = list(_Walk(source.name, tick).logs_in(source, inner, 1))
    if not found:
        raise TriclusterError(f"{source.name}: the archive holds no log ({SKIPPED}).")
    for member in found:
        member.one_of_several = len(found) > 1
    return found


class Member(Input):
    archive = "zip"

    def __init__(self, holder: Input, entry: zipfile.ZipInfo, copies: Copies) -> None:
        super().__init__("/".join([holder.name, *_parts(entry)]), (holder.identity, entry.header_offset), copies)
        self._holder, self._entry = holder, entry

    def open(self) -> BinaryIO:
        entry = copy.copy(self._entry)
        if entry.flag_bits & 1:
            raise TriclusterError(f"{self.name} is encrypted. Unpack the archive first.")
        if entry.compress_type in _WHOLE_STREAMS:
            entry.compress_type, entry.file_size = zipfile.ZIP_STORED, entry.compress_size
            del entry.CRC  # it is that of the unpacked bytes, which have a check of their own
        if entry.compress_type not in _PIECE_BYTES:
            method = "Deflate64" if entry.compress_type == 9 else f"method {entry.compress_type}"
            raise TriclusterError(f"{self.name} is packed with {method}, which is not read. Unpack the archive first.")
        return io.BufferedReader(_MemberReader(self.name, self._holder.open(), entry))


class _MemberReader(Cursor):
    """Starts at the member's own header: a ZipFile would keep a descriptor, or list the archive for each member."""

    def __init__(self, name: str, file: BinaryIO, entry: zipfile.ZipInfo) -> None:
        super().__init__(self._next_piece)
        self._name, self._file, self._piece_bytes = name, file, _PIECE_BYTES[entry.compress_type]
        with _explained(name):
            file.seek(entry.header_offset)
            signature, *lengths = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
            if signature != b"PK\3\4":
                raise zipfile.BadZipFile("the member is not where it is listed")
            file.seek(sum(lengths), os.SEEK_CUR)
            self._member = zipfile.ZipExtFile(file, "r", entry)

    def _next_piece(self, _position: int, size: int) -> bytes:
        with _explained(self._name):
            return self._member.read1(min(size, self._piece_bytes))

    def close(self) -> None:
        self._file.close()
        super().close()


class _Walk:
    """Goes through one archive and those inside it, which share the limits."""

    def __init__(self, name: str, tick: Tick) -> None:
        self._name, self._tick, self._entries = name, tick, 0

    def logs_in(self, source: Input, inner: Parts, depth: int) -> Iterator[Input]:
        self._tick()
        compression, start = peek(source)
        if not re.match(rb"PK(?:\x03\x04|\x05\x06)", start):
            if inner:
                raise TriclusterError(f"{source.name} is no folder or zip archive, so it has no {'/'.join(inner)}.")
            yield source
            return
        if depth > limits.ARCHIVE_DEPTH:
            raise TriclusterError(f"{source.name}: archives lie more than {limits.ARCHIVE_DEPTH} deep, the limit.")
        source = seekable(source, compression)
        entries, size = self._listing(source)
        copies = source.copies.for_archive(size) if depth == 1 else source.copies
        if is_workbook(source.name, entries):
            yield from sheets_in(source, entries, "/".join(inner), copies)
            return
        files = [(_parts(entry), Member(source, entry, copies)) for entry in entries if _is_file(entry)]
        for parts, member in _chosen(source.name, sorted(files, key=lambda file: file[0]), inner):
            yield from self.logs_in(member, inner[len(parts) :], depth + 1)

    def _listing(self, source: Input) -> tuple[list[zipfile.ZipInfo], int]:
        with source.open() as file, _explained(source.name):
            size = file.seek(0, os.SEEK_END)
            self._check_entries(_declared_entries(file, size))
            entries = zipfile.ZipFile(file).infolist()
            self._check_entries(len(entries))
            self._entries += len(entries)
            if sum(entry.compress_size for entry in entries) > size:
                raise zipfile.BadZipFile("its members overlap")
        return entries, size

    def _check_entries(self, more: int) -> None:
        if self._entries + more > limits.ARCHIVE_ENTRIES:
            raise TriclusterError(
                f"{self._name} has more than {limits.ARCHIVE_ENTRIES:,} entries, the limit. Unpack it first."
            )


def _declared_entries(file: BinaryIO, size: int) -> int:
    """From the archive's last record, because listing millions of entries would take long."""
    file.seek(max(size - 98, 0))
    end = re.search(rb"(?s)(?:PK\x06\x06.{28}(.{8}).{36})?PK\x05\x06.{6}(..).{8}\0\0\Z", file.read())
    return int.from_bytes(end[1] or end[2], "little") if end else 0


def _parts(entry: zipfile.ZipInfo) -> Parts:
    return tuple(part for part in re.split(r"[/\\]", entry.filename) if part not in ("", ".", ".."))


def _is_file(entry: zipfile.ZipInfo) -> bool:
    is_link = stat.S_ISLNK(entry.external_attr >> 16 & 0xFFFF)
    return bool(_parts(entry)) and not entry.filename.endswith(("/", "\\")) and not is_link


def _chosen(name: str, files: list[tuple[Parts, Member]], inner: Parts) -> list[tuple[Parts, Member]]:
    """The members on the path `inner` or below it. What the path names is never skipped."""
    reached = [(parts, member) for parts, member in files if parts[: len(inner)] == inner[: len(parts)]]
    if inner and not reached:
        others = some_of(["/".join(parts) for parts, _ in files if not _is_hidden(parts, 0)])
        raise TriclusterError(f"{name} has no member {'/'.join(inner)}. It holds {others or 'no log'}.")
    results = {
        parts[:-1]
        for parts, member in reached
        if parts[-1] in (SUMMARY, EXPORT_MARK) and is_result(parts[-1:], member.open)
    }
    return [
        (parts, member)
        for parts, member in reached
        if not _is_hidden(parts, len(inner))
        and not any(parts[:end] in results for end in range(len(inner), len(parts)))
    ]


def _is_hidden(parts: Parts, named: int) -> bool:
    return any(is_skipped(parts[index], index < len(parts) - 1) for index in range(named, len(parts)))


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        struct.error,
        EOFError,
        NotImplementedError,
        OverflowError,
        OSError,
        ValueError,
    ) as failure:
        reason = str(failure).replace("File is not a zip file", "its list of members is missing") or "it ends early"
        raise TriclusterError(f"{name}: the zip archive is truncated or damaged ({reason[:200]}).") from None
