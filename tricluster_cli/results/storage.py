"""The result folder: its files, and the checks that tell a whole one from a damaged one."""

from __future__ import annotations

import contextlib
import io
import json
import math
import time
from pathlib import Path
from typing import Any

import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.parquet import has_nanosecond_clocks, write_parquet
from tricluster_cli.publishing import PathLike, partial_path, publish_folder, recover
from tricluster_cli.publishing.ownership import FORMAT_VERSIONS, FORMATS, PROGRAM, SUMMARY, table_names
from tricluster_cli.publishing.workspace import beside, inside, real_path
from tricluster_cli.results import schema
from tricluster_cli.results.data import ResultData
from tricluster_cli.results.digests import checksum
from tricluster_cli.results.time_coding import decode_times, encode_times, time_span, time_type
from tricluster_cli.results.time_labels import MEASURE_UNITS

_NUMBER = (int, float)
_SUMMARY_TYPES: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("edges", "sources", "destinations"), int),
    **dict.fromkeys(("criterion", "null_criterion", "best_criterion", "gain", "level", "informativity"), _NUMBER),
    **dict.fromkeys(("catch_all_clusters", "time", "options", "checksums"), dict),
    **dict.fromkeys(("shape", "coarsened"), list),
    **dict.fromkeys(("stopped", "log_digest", "format"), str),
    "catch_all": bool,
    "cycle": (str, type(None)),
}
# A panic in polars is no Exception.
_UNREADABLE = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError, TypeError, OverflowError)
_READ_ATTEMPTS = 20


class _Damaged(Exception):
    """What is wrong with a folder's contents."""


def write_folder(path: PathLike, result: ResultData, table_format: str) -> None:
    """Also notes in the summary how it was stored, so that it stays equal to the file."""
    tables, summary = result.tables, result.summary
    checksums = {name: _checksum(name, table, summary) for name, table in tables.items() if name != "trace"}
    summary.update(format=table_format, checksums=checksums)
    files = {f"{name}.{table_format}": _encode(table, table_format) for name, table in tables.items()}
    publish_folder(path, files | {SUMMARY: summary_json(summary).encode()})


def summary_json(summary: dict[str, Any]) -> str:
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


def read_folder(path: PathLike) -> ResultData:
    """Reads again if a run replaced the folder meanwhile, so that the tables are always of one result."""
    attempt = 1
    while True:
        recover(path)
        before = _state(path)
        try:
            stored = _read(path)
            if _state(path) == before or attempt == _READ_ATTEMPTS:
                return stored
        except TriclusterError:
            if (_state(path) == before and not _being_replaced(path)) or attempt == _READ_ATTEMPTS:
                raise
        attempt += 1
        time.sleep(0.02)


def _state(path: PathLike) -> tuple[int, int] | None:
    with contextlib.suppress(OSError):
        status = Path(path, SUMMARY).stat()
        return status.st_ino, status.st_ctime_ns
    return None


def _being_replaced(path: PathLike) -> bool:
    target = real_path(path)
    with contextlib.suppress(OSError):
        return beside(target).exists() or inside(target).exists()
    return False


def _read(path: PathLike) -> ResultData:
    try:
        summary = _read_summary(path)
        tables = {name: _read_table(Path(path), name, summary) for name in table_names(summary["format_version"])}
        _check_agreement(tables, summary)
    except _Damaged as damage:
        raise TriclusterError(f"The result {path} is damaged: {damage}. Restore it, or fit again.") from damage
    except OSError as failure:
        raise TriclusterError(f"Cannot read {failure.filename or path}: {failure.strerror}.") from failure
    if summary.get("one_partition"):
        summary["one_partition"] = _sides_agree(tables)
    return ResultData(**tables, summary=summary)


def _sides_agree(tables: schema.Tables) -> bool:
    """The `coarsen` of release 0.1.0 keeps keys that it does not know, and merges each side on its own."""
    merges = (tables["hierarchy"].filter(axis=side)["left", "right"] for side in ("source", "destination"))
    return tables["sources"]["cluster"].equals(tables["destinations"]["cluster"]) and next(merges).equals(next(merges))


def _read_summary(path: PathLike) -> dict[str, Any]:
    folder = Path(path)
    if not folder.exists():
        partial = partial_path(folder)
        hint = f"An unfinished run left {partial}." if partial.is_dir() else "`tricluster fit LOG -o DIR` writes one."
        raise TriclusterError(f"There is no result folder {path}. {hint}")
    if not folder.is_dir():
        raise TriclusterError(f"{path} is a file, not a result folder. Give the folder that `tricluster fit` wrote.")
    if not (folder / SUMMARY).exists():
        if any((folder / f"triclusters.{extension}").exists() for extension in FORMATS):
            raise _Damaged(f"{SUMMARY} is missing")
        raise TriclusterError(f"{path} is not a result folder: it has no {SUMMARY}.")
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (ValueError, RecursionError) as failure:
        raise _Damaged(f"{SUMMARY} is not valid JSON") from failure

    version = summary.get("format_version") if isinstance(summary, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSIONS[-1]:
        raise TriclusterError(
            f"The result {path} has format_version {version}, and this release reads up to {FORMAT_VERSIONS[-1]}. "
            "Upgrade tricluster-cli to open it."
        )
    if not isinstance(summary, dict) or summary.get("program") != PROGRAM:
        raise TriclusterError(f"{path} is not a result folder: its {SUMMARY} was not written by tricluster.")
    _check_summary(summary)
    return summary


def _check_summary(summary: dict[str, Any]) -> None:
    choices = {"format_version": FORMAT_VERSIONS, "format": FORMATS, "cycle": (None, "day", "week", "year")}
    for key, kind in ({"format_version": int} | _SUMMARY_TYPES).items():
        value = summary.get(key, ...)
        infinite = isinstance(value, float) and not math.isfinite(value)
        if not isinstance(value, kind) or infinite or value not in choices.get(key, [value]):
            raise _Damaged(f"{SUMMARY} has no valid {key}")
    try:
        time_span(summary["time"])
    except (*_UNREADABLE, KeyError) as failure:
        raise _Damaged(f"{SUMMARY} has no valid time") from failure


def _encode(table: pl.DataFrame, table_format: str) -> bytes:
    """In memory, so that a full disk is met by Python's own writes and reported as such."""
    buffer = io.BytesIO()
    if table_format == "parquet" and has_nanosecond_clocks(table):
        write_parquet([table], buffer, "snappy")
    elif table_format == "parquet":
        table.write_parquet(buffer, compression="snappy")
    else:
        table.with_columns(encode_times(table[name]) for name in schema.TIME_COLUMNS if name in table).write_json(
            buffer
        )
        buffer.write(b"\n")
    return buffer.getvalue()


def _read_table(folder: Path, name: str, summary: dict[str, Any]) -> pl.DataFrame:
    file = f"{name}.{summary['format']}"
    try:
        content = (folder / file).read_bytes()
    except FileNotFoundError as failure:
        raise _Damaged(f"{file} is missing") from failure
    columns = schema.columns(name, time_type(summary["time"]), summary["format_version"])
    nullable = schema.NULLABLE.get(name, ()) if summary["format_version"] == schema.TREE_VERSION else ()
    try:
        table = pl.read_parquet(io.BytesIO(content)) if summary["format"] == "parquet" else _decode(content, columns)
    except _UNREADABLE as failure:
        raise _Damaged(f"{file} cannot be read") from failure
    for column, kind in columns.items():
        if table.schema.get(column) != kind or (table[column].has_nulls() and column not in nullable):
            raise _Damaged(f"{file} has no valid column {column}")
    # The trace has no checksum: its timings would make the summaries of equal fits differ.
    if name != "trace" and _checksum(name, table, summary) != summary["checksums"].get(name):
        raise _Damaged(f"{file} was changed, or belongs to another result")
    return table.select(column for column in (*columns, *schema.OPTIONAL_COLUMNS) if column in table)


def _decode(content: bytes, columns: schema.Columns) -> pl.DataFrame:
    stored = {column: pl.String() if kind.is_temporal() else kind for column, kind in columns.items()}
    # Inside a JSON string a quote is escaped, so an id cannot pass for this key.
    if "vertex" in columns:
        stored |= {name: kind for name, kind in schema.OPTIONAL_COLUMNS.items() if f'"{name}":'.encode() in content}
    table = pl.read_json(io.BytesIO(content), schema=stored)
    return table.with_columns(
        decode_times(table[name], columns[name]) for name in schema.TIME_COLUMNS if name in columns
    )


def _checksum(name: str, table: pl.DataFrame, summary: dict[str, Any]) -> str:
    return checksum(table.select(list(schema.columns(name, pl.Null(), summary["format_version"]))))


def _check_agreement(tables: schema.Tables, summary: dict[str, Any]) -> None:
    """The tables have passed their checksums, so a disagreement is the summary's fault."""
    hierarchy = tables["hierarchy"]
    found = {
        "edges": tables["intervals"]["edges"].sum(),
        "shape": [tables["triclusters"][column].n_unique() for column in schema.PART_COLUMNS],
        **{name: tables[name].height for name in schema.VERTEX_TABLES},
    }
    wrong = [key for key, value in found.items() if summary[key] != value]
    if "changes" in tables:
        wrong += _disagreements_with_tree(tables, summary)
    if hierarchy.height:
        first, null = hierarchy.row(0, named=True), hierarchy["criterion"][-1]
        criteria = {"criterion": first["criterion"] - first["dissimilarity"], "null_criterion": null}
        wrong += [key for key, value in criteria.items() if not math.isclose(summary[key], value, rel_tol=1e-12)]
    if wrong:
        raise _Damaged(f"the {wrong[0]} in {SUMMARY} disagrees with the tables")


def _disagreements_with_tree(tables: schema.Tables, summary: dict[str, Any]) -> list[str]:
    """The opening is the one boundary that is no change, and each axis has its own columns in `context_values`."""
    found = tables["context_values"].unique("axis", keep="first", maintain_order=True)
    kinds = ["time", *("measure" if value is None else "category" for value in found["value"][1:])]
    try:
        axes = [(axis["name"], axis["kind"]) for axis in summary["axes"]] == list(
            zip(found["axis"], kinds, strict=True)
        )
        axes &= all(axis["unit"] in MEASURE_UNITS for axis in summary["axes"] if axis["kind"] == "measure")
    except (KeyError, TypeError):
        axes = False
    intervals = tables["intervals"]
    openings = intervals.filter(~intervals["start"].is_in(tables["changes"]["time"].drop_nulls().implode()))
    opening = [summary.get("opening_rank")] == openings["first_rank"].to_list()
    return [key for key, agrees in (("axes", axes), ("opening_rank", opening)) if not agrees]
