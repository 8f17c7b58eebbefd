"""Reads a vertex table with the log's reader. It may be a whole log, so only a few rows are kept for each id."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass

import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.explaining.vertices.headers import ROLE_WORDS, rank_for
from tricluster_cli.publishing import PathLike
from tricluster_cli.reading import values
from tricluster_cli.reading.bytes import lines
from tricluster_cli.reading.bytes.finding import find_inputs
from tricluster_cli.reading.bytes.inputs import Input
from tricluster_cli.reading.formats.delimited import DelimitedTable
from tricluster_cli.reading.formats.fields import split_line
from tricluster_cli.reading.formats.opening import open_table
from tricluster_cli.reading.options import SPACES, ReadOptions
from tricluster_cli.reading.table import Fault, Table

_SEPARATORS = ("\t", ",", ";", "::", "|", SPACES)
_LINE, _WIDTH = "line", "width"
_CELLS = pl.exclude(_LINE, _WIDTH)
_FIRST_ROWS = 50  # among which is the header


@dataclass(frozen=True)
class VertexTable:
    name: str
    header: list[str] | None
    columns: list[pl.Series]  # text, null where empty

    def title(self, position: int) -> str:
        return self.header[position] if self.header and self.header[position] else f"column {position + 1}"


def read_tables(path: PathLike | Table, ids: pl.Series, flag: str) -> list[VertexTable]:
    """One for each file of a folder or an archive."""
    if isinstance(path, Table):
        return [_read(path, ids)]
    try:
        with ExitStack() as cleanup:
            opened = [_open(source, ids, cleanup) for source in find_inputs([path], lambda: None, cleanup, True)]
            tables = [_read(table, ids) for table in opened if table and table.names]
    except OSError as failure:
        raise TriclusterError(f"Cannot read {path}, given to {flag}: {failure.strerror or failure}.") from failure
    except TriclusterError as failure:
        raise TriclusterError(f"{flag}: {_without_advice(str(failure))}") from failure
    if not tables:
        raise TriclusterError(f"{path}, given to {flag}, is empty.")
    return tables


def _without_advice(error: str) -> str:
    """The flags that say how to read a log do not act on this table."""
    return re.sub(r"(?<=[.?]) [^.?]* --(?:separator|encoding|skip-bad-rows)\b.*", "", error)


def _open(source: Input, ids: pl.Series, cleanup: ExitStack) -> Table | None:
    """The reader finds a log's header and separator by its times. This table may have none, but has known ids."""

    def opened(separator: str | None) -> Table | None:
        return open_table(source, ReadOptions(separator=separator, header=False), lambda: None)

    def fitness(table: DelimitedTable) -> tuple[int, int, bool, int]:
        held = max(
            (pl.Series(column).unique().is_in(ids.implode()).sum() for column in zip(*table.sample, strict=True)),
            default=0,
        )
        return int(held), len(table.sample), table.dialect.separator != SPACES, len(table.names)

    with suppress(TriclusterError):
        if (detected := opened(None)) and "separator" not in detected.form():
            return detected
    readings = []
    for separator in _SEPARATORS:
        with suppress(TriclusterError):
            if isinstance(table := opened(separator), DelimitedTable) and len(table.names) > 1:
                readings.append(table)
    return max(readings, key=fitness) if readings else opened(None)


def _read(table: Table, ids: pl.Series) -> VertexTable:
    positions = list(range(len(table.names)))
    kept = pl.DataFrame(schema={_LINE: pl.Int64} | {str(position): pl.String for position in positions})
    uneven: set[int] = set()
    with closing(table.read(positions, False)) as pieces:
        for rows in pieces:
            uneven.update(_uneven_line(table, fault) for fault in rows.faults)
            batch = pl.DataFrame({_LINE: rows.lines} | {str(at): _text(rows.columns[at]) for at in positions})
            kept = _few_rows_for_each(ids, pl.concat([kept, batch], how="vertical_relaxed"))
    kept = kept.with_columns(pl.lit(len(positions), pl.Int64).alias(_WIDTH))
    if uneven and isinstance(table, DelimitedTable):
        others = pl.from_dicts(_cells_of(table, uneven), infer_schema_length=None).cast({pl.Null: pl.String})
        kept = pl.concat([kept, others], how="diagonal_relaxed").sort(_LINE)
    if table.has_header:
        return VertexTable(table.name, table.names, kept.select(_CELLS).get_columns())
    return _with_header_found(table, kept, ids)


def _text(column: pl.Series) -> pl.Series:
    with suppress(values.WrongType):
        return values.ids(column)
    return pl.Series(dtype=pl.String).clear(len(column))


def _few_rows_for_each(ids: pl.Series, rows: pl.DataFrame) -> pl.DataFrame:
    """The first and the last in which each column has it: two, so that it shows which columns follow from an id."""
    wanted = pl.any_horizontal(_CELLS.is_in(ids.implode()) & (_CELLS.is_first_distinct() | _CELLS.is_last_distinct()))
    return rows.filter(wanted | (pl.int_range(pl.len()) < _FIRST_ROWS))


def _uneven_line(table: Table, fault: Fault) -> int:
    if fault.reason != "wrong_field_count":
        raise TriclusterError(f"{table.place(fault.line)}: {fault.message}.")
    return fault.line


def _cells_of(table: DelimitedTable, numbers: set[int]) -> Iterator[dict[str, int | str | None]]:
    """A log's rows must be of one width, but these may leave out their last, empty cells."""
    with closing(table.text.blocks(lines.BLOCK_BYTES)) as blocks:
        for block in blocks:
            for number, line in enumerate(block.text.split(b"\n")[:-1], block.first_line):
                if number in numbers:
                    cells = split_line(line, table.dialect.separator) or []
                    yield {
                        _LINE: number,
                        _WIDTH: len(cells),
                        **{str(position): cell or None for position, cell in enumerate(cells)},
                    }


def _with_header_found(table: Table, rows: pl.DataFrame, ids: pl.Series) -> VertexTable:
    """A header starts with neither an id nor a number. Lines of one cell above it are a title."""
    filled = pl.sum_horizontal(_CELLS.is_not_null())
    rows = rows.filter((filled > 1).cum_max())
    if rows.is_empty():
        return VertexTable(table.name, None, [])
    first = [cell or "" for cell in rows.select(_CELLS).row(0)]
    is_named = any(rank_for(role, first[0]) for role in ROLE_WORDS) and not re.search(r"[0-9]", first[0])
    is_header = is_named or not (first[0] in ids or first[0].isdigit())
    width = rows[_WIDTH][0]
    for position in reversed(range(width, len(first))):
        if (surplus := rows.filter(pl.col(str(position)).is_not_null())).height:
            raise TriclusterError(
                f"{table.place(surplus[_LINE][0])}: {position + 1} fields, where the first line has {width}. "
                "Put quotes round a name that has the separator in it."
            )
    columns = rows.select(_CELLS).slice(int(is_header)).get_columns()
    return VertexTable(table.name, first[:width] if is_header else None, columns[:width])
