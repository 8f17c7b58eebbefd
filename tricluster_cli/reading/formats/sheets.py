"""Reads a sheet of a workbook, whose title, header and rows are told apart as in a CSV file."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from tricluster_cli.reading.bytes.copies import Tick
from tricluster_cli.reading.bytes.lines import Text, first_lines
from tricluster_cli.reading.bytes.workbooks import SEPARATOR, STAND_INS, Sheet
from tricluster_cli.reading.formats.delimited import DelimitedTable
from tricluster_cli.reading.formats.dialect import Dialect, detect_dialect
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.table import Table, some_of


def sheet_table(sheet: Sheet, options: ReadOptions, tick: Tick) -> Table | None:
    text = Text(sheet, None, b"", "utf-8", tick)
    text.stand_ins = {stand_in: original for original, stand_in in STAND_INS.items()}
    sample, _ = first_lines(text)
    dialect = detect_dialect(sheet.name, sample, replace(options, separator=SEPARATOR)) if sample else None
    return _SheetTable(sheet, text, dialect, tick) if dialect else None


class _SheetTable(DelimitedTable):
    row_word = "row"

    def __init__(self, sheet: Sheet, text: Text, dialect: Dialect, tick: Tick) -> None:
        super().__init__(text, dialect, tick)
        self._sheet = sheet

    def form(self) -> dict[str, Any]:
        return {"format": "xlsx", "header": self.has_header}

    def doubt(self) -> str | None:
        workbook, titles = self._sheet.workbook, self._sheet.siblings
        if len(titles) > 1:
            return f"The sheets {some_of(titles)} of {workbook} are read as one log. For one alone, give {self.name}."
        return super().doubt()
