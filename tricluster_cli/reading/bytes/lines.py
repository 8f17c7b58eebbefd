"""Text in any encoding and with any line ends becomes blocks of whole UTF-8 lines that end in a line feed."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes.compression import Truncated, chunks_of
from tricluster_cli.reading.bytes.inputs import Input, Tick
from tricluster_cli.reading.table import Fault, shown

BLOCK_BYTES = 4 << 20
SAMPLE_BYTES = 64 << 10
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Cyrillic, Greek and Chinese code pages make whole words of high bytes; Japanese ones repeat a few lead bytes.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4,20}|(?:[\x82\x83][^\n]){2,10}")


class Block(NamedTuple):
    text: bytes
    first_line: int
    line_count: int
    faults: list[Fault]  # their lines are blank in `text`


class Text:
    def __init__(self, source: Input, compression: str | None, start: bytes, encoding: str | None, tick: Tick) -> None:
        self.source, self.compression, self._tick = source, compression, tick
        # Stays None while the text is ASCII: the first other byte chooses between UTF-8 and Windows-1252.
        self.encoding = _marked_encoding(start) or (codecs.lookup(encoding).name if encoding else None)
        if self.encoding in (None, "utf-16"):
            self.encoding = _unmarked_utf16(start) or self.encoding
        self._guessing = self.encoding is None
        self.doubt: str | None = None
        self.into_lines: Callable[[Iterator[bytes]], Iterator[bytes]] = _with_line_feeds
        self.line_word = "line"
        self.stand_ins: dict[str, str] = {}  # characters in the blocks, and those that they stand for

    def hide_quotes(self) -> None:
        """For a format that has no quoting, and no control characters."""
        self.stand_ins = {"\x01": '"'}
        self.into_lines = lambda chunks: (chunk.replace(b'"', b"\x01") for chunk in _with_line_feeds(chunks))

    def place(self, line: int) -> str:
        return f"{self.source.name}, {self.line_word} {line}"

    def form(self) -> dict[str, str | None]:
        return {"compression": self.compression or self.source.archive, "encoding": self.encoding or "utf-8"}

    def hint(self, error: str) -> str:
        """For an error that shows text which a wrong guess of the code page would have garbled."""
        guessed = self._guessing and self.encoding == "cp1252" and "--encoding" not in error
        if guessed and not error.replace(self.source.name, "").isascii():
            return " The file is not UTF-8, and was read as Windows-1252: --encoding names another code page."
        return ""

    def decoded(self, start: bytes) -> str:
        """The first bytes, well enough to recognise a format."""
        wide = self.encoding if self.encoding in dict(_MARKS).values() else None
        return start.decode(wide or "utf-8", "replace").lstrip("\ufeff")

    def blocks(self, size: int) -> Generator[Block]:
        line, rest = 1, b""
        faults: list[Fault] = []
        with closing(chunks_of(self.source, self.compression, size)) as chunks:
            try:
                for chunk in self.into_lines(self._transcoded(chunks)):
                    self._tick()
                    end = chunk.rfind(b"\n") + 1
                    if len(rest) + (chunk.find(b"\n") if end else len(chunk)) > limits.LINE_BYTES:
                        raise TriclusterError(
                            f"{self.place(line)}: longer than {limits.LINE_BYTES >> 20} MB, the limit. "
                            f"It starts with {shown(rest or chunk)}."
                        )
                    if not end:
                        rest += chunk
                        continue
                    block = self._block(b"".join((rest, memoryview(chunk)[:end])), line)
                    line, rest = line + block.line_count, chunk[end:]
                    yield block
            except Truncated as failure:
                faults, rest = [Fault(line, "truncated_file", f"{failure}, at {shown(rest)}")], b""
        if rest := rest.removesuffix(b"\x1a"):  # the end mark of DOS
            yield self._block(rest + b"\n", line)
        if faults:
            yield Block(b"\n", line, 1, faults)

    def _transcoded(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        if self._guessing or self.encoding in (None, "utf-8", "utf-8-sig"):
            yield from chunks
            return
        # An undecodable byte becomes a NUL, so that its line is found and refused with the others.
        decoder = codecs.getincrementaldecoder(str(self.encoding))("tricluster-nul")
        try:
            for chunk in chunks:
                yield decoder.decode(chunk).encode(errors="surrogatepass")
            yield decoder.decode(b"", final=True).encode(errors="surrogatepass")
        except UnicodeError as failure:
            raise TriclusterError(f"{self.source.name} is not {self.encoding} ({failure}). Check --encoding.") from None

    def _block(self, text: bytes, line: int) -> Block:
        faults: list[Fault] = []
        if not text.isascii():
            text = self._as_utf8(text, line)
            if not _is_utf8(text):
                text = self._without_unreadable_lines(text, line, faults)
            if b"\xef" in text:  # joined files bring their byte-order marks along
                text = text.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
        if b"\0" in text:
            text = self._without_unreadable_lines(text, line, faults)
        return Block(text, line, int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n"))), faults)

    def _as_utf8(self, text: bytes, line: int) -> bytes:
        if not self._guessing or self.encoding == "utf-8":
            return text
        if self.encoding is None and _is_utf8(text):
            self.encoding = "utf-8"
            return text
        if (found := _first_utf8_line(text)) is None:
            self.encoding = "cp1252"
            if self.doubt is None and (word := _NOT_WESTERN.search(text)):
                self.doubt = (
                    f"{self.source.name} is not UTF-8, and as Windows-1252 it has "
                    f"{shown(word[0].decode('cp1252', 'replace'))}. If that is garbled, give --encoding."
                )
            return text.decode("cp1252", "tricluster-nul").encode()
        if self.encoding is None:
            self.encoding = "utf-8"
            return text
        raise TriclusterError(
            f"{self.place(line + found[0])}: {shown(found[1])} is UTF-8, but earlier lines are not. "
            "Convert the file to one encoding, or name it with --encoding."
        )

    def _without_unreadable_lines(self, text: bytes, first_line: int, faults: list[Fault]) -> bytes:
        lines = text.split(b"\n")
        for index, line in enumerate(lines):
            if b"\0" in line or not _is_utf8(line):
                message = f"{shown(line)} is not {self.encoding or 'plain'} text (--encoding names another encoding)"
                faults.append(Fault(first_line + index, "unreadable_text", message))
                lines[index] = b""
        return b"\n".join(lines)


codecs.register_error("tricluster-nul", lambda failure: ("\0", getattr(failure, "end", 0)))


def _marked_encoding(start: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and separators leave a zero in every other byte."""
    even, odd = start[0:4096:2], start[1:4096:2]
    for encoding, high, low in ("utf-16-le", odd, even), ("utf-16-be", even, odd):
        if high.count(0) > len(high) / 4 and low.count(0) < high.count(0) / 4:
            return encoding
    return None


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True


def _first_utf8_line(text: bytes) -> tuple[int, bytes] | None:
    """A line with accents that are all valid UTF-8, which hardly happens by chance."""
    if text.decode(errors="ignore").isascii():
        return None
    lines = enumerate(text.split(b"\n"))
    return next(((index, line) for index, line in lines if not line.isascii() and _is_utf8(line)), None)


def _with_line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in filter(None, chunks):
        text = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def is_comment(line: bytes) -> bool:
    return line.lstrip(b" \t").startswith((b"#", b"%"))


def first_lines(text: Text) -> tuple[list[tuple[int, bytes]], list[Fault]]:
    """The numbered lines that detection looks at, without the blank ones."""
    lines: list[tuple[int, bytes]] = []
    faults: list[Fault] = []
    size = plain = 0
    with closing(text.blocks(SAMPLE_BYTES)) as blocks:
        for block in blocks:
            numbered = enumerate(block.text.split(b"\n"), block.first_line)
            found = [(number, line) for number, line in numbered if line.strip()]
            lines += found
            faults += block.faults
            size += len(block.text) + 100 * len(block.faults)
            plain += sum(not is_comment(line) for _, line in found)
            if plain >= 100 or (lines and size >= 16 * SAMPLE_BYTES) or len(faults) > 1000:
                break
            if size > limits.LINE_BYTES:
                raise TriclusterError(f"{text.source.name}: no row in its first {limits.LINE_BYTES >> 20} MB.")
    return lines, faults
