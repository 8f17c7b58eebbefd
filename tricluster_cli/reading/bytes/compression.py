"""An input's bytes, decompressed a bounded piece at a time. The first bytes decide, never the file's name."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from typing import BinaryIO

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes.inputs import Copy, Input

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
}
_Decompressor = bz2.BZ2Decompressor | lzma.LZMADecompressor | zstd.ZstdDecompressor
_DECOMPRESSORS: dict[str, Callable[[], _Decompressor]] = {
    "bz2": bz2.BZ2Decompressor,
    "xz": lambda: lzma.LZMADecompressor(memlimit=512 << 20),
    # The widest window that `zstd --long` writes.
    "zstd": lambda: zstd.ZstdDecompressor(options={zstd.DecompressionParameter.window_log_max: 31}),
}


class Truncated(TriclusterError):
    """The data ends too early. What came before is sound."""


def peek(source: Input) -> tuple[str | None, bytes]:
    """The compression, and the first bytes under it."""
    with source.open() as stream:
        start = stream.read(4096)
    compression = next((name for name, signature in _SIGNATURES.items() if re.match(signature, start)), None)
    if compression:
        with closing(chunks_of(source, compression, 4096)) as chunks, suppress(Truncated):
            start = next(chunks)
    return compression, start


def seekable(source: Input, compression: str | None) -> Input:
    if source.can_seek and compression is None:
        return source
    try:
        return Copy(source, chunks_of(source, compression, 1 << 20))
    except Truncated as failure:
        raise TriclusterError(f"{source.name}: {failure}.") from None


def chunks_of(source: Input, compression: str | None, size: int) -> Generator[bytes]:
    """Pieces of about `size` bytes, the last one shorter."""
    with source.open() as stream:
        if compression is None:
            yield from iter(lambda: stream.read(size), b"")
            return
        pieces: list[bytes] = []
        held = 0
        try:
            for piece in _decompressed(stream, compression, size):
                pieces.append(piece)
                held += len(piece)
                if held >= size:
                    yield b"".join(pieces)
                    pieces, held = [], 0
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zstd.ZstdError) as failure:
            if isinstance(failure, OSError) and failure.errno:
                raise
            if not isinstance(failure, EOFError):
                raise TriclusterError(f"{source.name}: the {compression} data is damaged ({failure}).") from None
            yield b"".join(pieces)
            raise Truncated(f"the {compression} data is truncated") from None
        yield b"".join(pieces)


def _decompressed(stream: BinaryIO, compression: str, size: int) -> Iterator[bytes]:
    if compression == "gzip":
        unzipped = gzip.GzipFile(fileobj=stream)
        return iter(lambda: unzipped.read1(size), b"")
    return _members(stream, _DECOMPRESSORS[compression], size)


def _members(stream: BinaryIO, start: Callable[[], _Decompressor], size: int) -> Iterator[bytes]:
    """BZ2File and LZMAFile take a damaged second member for trailing rubbish, and drop the rest in silence."""
    data = b""
    while data or (data := stream.read(1 << 16)):
        if not (data := data.lstrip(b"\0")):  # padding
            continue
        member = start()
        while not member.eof:
            if member.needs_input and not (data or (data := stream.read(1 << 16))):
                raise EOFError
            yield member.decompress(data, size)
            data = b""
        data = member.unused_data
