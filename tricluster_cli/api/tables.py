"""The tables of other libraries, as polars frames. pandas is never imported: a caller who has a frame has done so."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol

import polars as pl

from tricluster_cli.publishing import PathLike
from tricluster_cli.reading.options import OptionError
from tricluster_cli.reading.table import shown

_COLUMN_OPTIONS = ("source", "destination", "time", "weight", "category", "measure", "end_time")


class ArrowTable(Protocol):
    """A table of pyarrow, a frame of pandas, or anything else that gives Arrow batches."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Log = PathLike | Iterable[PathLike] | pl.DataFrame | pl.LazyFrame | ArrowTable


def is_table(value: Any) -> bool:
    return isinstance(value, pl.DataFrame | pl.LazyFrame) or _is_pandas(value) or _gives_batches(value)


def as_frame(table: Any, options: Mapping[str, Any]) -> pl.DataFrame | pl.LazyFrame:
    """`options` are the keywords that came with it."""
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return table
    import pyarrow as pa

    if _is_pandas(table):
        _check_numbered_columns(table, options)
        columns = [(name, pa.chunked_array(_arrow_array(column))) for name, column in _pandas_columns(table)]
    else:
        try:
            table = pa.table(table)
        except (pa.ArrowException, TypeError) as failure:
            raise OptionError(f"The {type(table).__name__} cannot be read as a table: {failure}") from None
        columns = list(zip(table.column_names, table.columns, strict=True))
    series: dict[str, pl.Series] = {}
    for name, column in columns:
        spellings = (f"{name}_{number}" if number > 1 else name for number in range(1, len(columns) + 2))
        series[next(spelling for spelling in spellings if spelling not in series)] = _series(name, column)
    return pl.DataFrame(series)


def _is_pandas(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def _gives_batches(value: Any) -> bool:
    """A column gives them too, but it has a `dtype` or a `type`, and may well hold paths."""
    kind = type(value)
    return hasattr(kind, "__arrow_c_stream__") and not (hasattr(kind, "dtype") or hasattr(kind, "type"))


def _check_numbered_columns(frame: Any, options: Mapping[str, Any]) -> None:
    labels = list(frame.columns)
    for option in _COLUMN_OPTIONS:
        given = options.get(option)
        for column in given if isinstance(given, list | tuple) else [given]:
            if (
                column is not None
                and not isinstance(column, str)
                and column in labels
                and labels.index(column) + 1 != column
            ):
                raise OptionError(
                    f"{option}={column} may be the frame's column {column} or a position from 1. "
                    "Give the frame's columns names."
                )


def _pandas_columns(frame: Any) -> Iterator[tuple[str, Any]]:
    """Then the levels of the index that hold data: those with a name, or with times."""
    for name, column in frame.items():
        yield " ".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name), column
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name not in frame.columns and (name is not None or values.dtype.kind == "M"):
            yield "index" if name is None else str(name), values.to_series()


def _arrow_array(column: Any) -> Any:
    import pyarrow as pa

    if str(column.dtype).startswith("period["):
        column = column.dt.start_time
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):  # objects of several types, such as ids 7 and "7a"
        texts = [None if missing else str(value) for value, missing in zip(column, column.isna(), strict=True)]
        array = pa.array(texts, pa.large_string())
    return array if isinstance(array, pa.ChunkedArray) else [array]


def _series(name: str, column: Any) -> pl.Series:
    from tricluster_cli.reading.formats.arrow_columns import series_of, unknown_zone

    if zone := unknown_zone(column.type):
        warnings.warn(
            f"The column {shown(name)} has the unknown zone {shown(zone)}, so its clock is UTC.", stacklevel=2
        )
    return pl.concat([series_of(chunk) for chunk in column.chunks or [column.combine_chunks()]], rechunk=True)
