"""An Excel workbook is a folder of sheets. Each becomes plain lines, a row a line, and is then read as text is."""

from __future__ import annotations

import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from typing import Any, BinaryIO

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes.copies import Copies
from tricluster_cli.reading.bytes.inputs import Input
from tricluster_cli.reading.table import check_width, shown, some_of

# XML cannot hold these control characters, so no cell has one, and none needs quotes.
SEPARATOR = "\x1f"
STAND_INS = {'"': "\x01", "\n": "\x02"}
_CELL_TEXT = str.maketrans({**STAND_INS, "\r": STAND_INS["\n"]})
_ROWS_AT_ONCE = 500
_OTHER_DOCUMENTS = {
    "xl/workbook.bin": "a binary Excel workbook. Save it as .xlsx or CSV",
    "META-INF/manifest.xml": "an OpenDocument file. Save it as .xlsx or CSV",
    "Index/Document.iwa": "a Numbers document. Export it as .xlsx or CSV",
    "word/document.xml": "a Word document",
}


class Sheet(Input):
    def __init__(self, workbook: Input, sheet: Any, copies: Copies) -> None:
        super().__init__(f"{workbook.name}/{sheet.title}", (workbook.identity, sheet.title), copies)
        self.workbook = workbook.name
        self.width = 0  # known only after the last row, so the lines are padded in a second copy
        with copies.add(self.name, _joined(self._lines(sheet)))() as lines:
            self._open = copies.add(self.name, _joined(map(self._padded, lines)))
        self.siblings: list[str] = []  # the titles of all the sheets that are read with it

    def open(self) -> BinaryIO:
        return self._open()

    def _lines(self, sheet: Any) -> Iterator[bytes]:
        sheet.reset_dimensions()  # some programs declare too few rows
        with _explained(self.name):
            for number, row in enumerate(sheet.iter_rows(), 1):
                if number > limits.SHEET_ROWS:
                    raise TriclusterError(f"{self.name} has more than {limits.SHEET_ROWS:,} rows, the limit.")
                line = SEPARATOR.join(map(_text, row)).rstrip(SEPARATOR)
                self.width = max(self.width, line.count(SEPARATOR) + 1 if line else 0)
                check_width(self.name, self.width)
                yield line.encode() + b"\n"

    def _padded(self, line: bytes) -> bytes:
        separator = SEPARATOR.encode()
        return line if line == b"\n" else line[:-1] + separator * (self.width - 1 - line.count(separator)) + b"\n"


def is_workbook(name: str, entries: list[zipfile.ZipInfo]) -> bool:
    parts = {entry.filename for entry in entries}
    if kind := next((kind for part, kind in _OTHER_DOCUMENTS.items() if part in parts), None):
        raise TriclusterError(f"{name} is {kind}.")
    return "[Content_Types].xml" in parts and any(part.startswith("xl/") for part in parts)


def sheets_in(source: Input, entries: list[zipfile.ZipInfo], title: str, copies: Copies) -> list[Sheet]:
    """The sheet with this title or, without one, all that are visible and may hold a log."""
    try:
        import openpyxl
    except ImportError:
        raise TriclusterError(
            f"{source.name} is an Excel workbook. To read it: pip install 'tricluster-cli[excel]'"
        ) from None
    _check_parts(source.name, entries)
    with source.open() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        with _explained(source.name):
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets
        chosen = [sheet for sheet in sheets if (sheet.title == title if title else sheet.sheet_state == "visible")]
        if title and not chosen:
            others = some_of([sheet.title for sheet in sheets])
            raise TriclusterError(f"{source.name} has no sheet {shown(title)}. It has {others}.")
        filled = {sheet.title: read for sheet in chosen if (read := Sheet(source, sheet, copies)).width}
    if not filled:
        raise TriclusterError(f"{source.name}: there are no rows.")
    filled = {name: sheet for name, sheet in filled.items() if sheet.width >= 3} or filled  # the others are notes
    next(iter(filled.values())).siblings = list(filled)
    return list(filled.values())


def _check_parts(name: str, entries: list[zipfile.ZipInfo]) -> None:
    for entry in entries:
        limit = limits.SHEET_BYTES if entry.filename.startswith("xl/worksheets/") else limits.WORKBOOK_PART_BYTES
        if entry.file_size > limit:
            raise TriclusterError(
                f"{name}: its part {shown(entry.filename)} unpacks to more than {limit >> 20:,} MB, the limit. "
                "Save the sheet as CSV."
            )


def _text(cell: Any) -> str:
    """The value and not its looks, except for the zeros that lead an id."""
    value = cell.value
    if value is None or cell.data_type == "e":  # #N/A and its kin
        return ""
    if isinstance(value, str):
        return value.replace("\r\n", "\n").translate(_CELL_TEXT)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        is_day = value.time() == time() and not re.search("[hH]", cell.number_format)
        return str(value.date() if is_day else value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if isinstance(value, int) and re.fullmatch("0{2,30}", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return str(value)


def _joined(lines: Iterable[bytes]) -> Iterator[bytes]:
    rest = iter(lines)
    return iter(lambda: b"".join(itertools.islice(rest, _ROWS_AT_ONCE)), b"")


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (TriclusterError, MemoryError):
        raise
    except Exception as failure:  # openpyxl has no error of its own: it passes on whatever a bad part causes
        reason = str(failure).partition("\n")[0][:200] or type(failure).__name__
        raise TriclusterError(f"{name}: the workbook is damaged ({reason}).") from None
