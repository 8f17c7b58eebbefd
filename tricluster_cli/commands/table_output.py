"""Writes a table to `-o`, in the format that its name asks for. `apply` and `compare` share it."""

from __future__ import annotations

import codecs
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from tricluster_cli.explaining.words import printable

if TYPE_CHECKING:
    import polars as pl

_PARQUET = (".parquet", ".pq")
_NOT_WRITTEN = (".gz", ".zst", ".bz2", ".xz", ".zip", ".json", ".jsonl", ".ndjson", ".xlsx", ".xls", ".arrow")

spreadsheet_option = click.option(
    "--spreadsheet", is_flag=True, help="Write CSV for a spreadsheet: no text in it can run as a formula."
)


class TableOutput:
    def __init__(self, output: str, spreadsheet: bool) -> None:
        """Refuses wrong usage before any work is done."""
        self._suffix, self._spreadsheet = Path(output).suffix.lower(), spreadsheet
        if self._suffix in _NOT_WRITTEN:
            raise click.UsageError(
                f"-o writes .parquet, .csv or .tsv, not {self._suffix}. To compress, pipe -o - into gzip."
            )
        if spreadsheet and self._suffix in _PARQUET:
            raise click.UsageError("--spreadsheet is for CSV, and the output is Parquet.")

    def write(self, frames: Iterable[pl.DataFrame], stream: BinaryIO) -> None:
        from tricluster_cli.applying.column_types import for_parquet
        from tricluster_cli.applying.csv_writing import Guard, write_csv
        from tricluster_cli.parquet import write_parquet
        from tricluster_cli.spreadsheet import for_spreadsheet

        if self._suffix in _PARQUET:
            write_parquet(map(for_parquet, frames), stream)
            return
        guards: list[Guard] = [for_spreadsheet] if self._spreadsheet else []
        if stream.isatty():
            guards.append(_for_terminal)
        elif self._spreadsheet:
            stream.write(codecs.BOM_UTF8)  # without it, Excel garbles accents
        write_csv(frames, stream, "\t" if self._suffix == ".tsv" else ",", guards)


def _for_terminal(text: pl.Series) -> pl.Series:
    unusual = text.filter(text.str.contains(r"[^ -~]")).unique()
    return text.replace({value: printable(value) for value in unusual})
