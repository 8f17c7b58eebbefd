"""The table behind --vertices: names and coordinates for a result's ids."""

from __future__ import annotations

import codecs
import csv
import io
import re
from pathlib import Path

import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.publishing import PathLike
from tricluster_cli.results.data import ResultData

# For each role, the words of a header that suggest it, best first.
_WORDS = {
    "vertex": ("vertex", "id", "code", "number"),
    "name": ("name", "label", "title", "zone", "description"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
}
_DEGREES = {"latitude": 90, "longitude": 360}
_SEPARATORS = ("\t", ",", ";", "|", " ")
_MISSING = ("", "NA", "N/A", "NaN", "nan", "null", "NULL")


def load_vertices(path: PathLike, result: ResultData) -> pl.DataFrame:
    """`vertex`, `name`, `latitude` and `longitude` of the result's vertices that the file has; null where it is silent.

    The id column is the one that holds most of the result's ids. Of two rows with one id, the first counts.
    """
    ids = pl.concat([result.sources["vertex"], result.destinations["vertex"]]).unique()
    table = _read(Path(path), ids)
    matches = {column.name: column.unique().is_in(ids.implode()).sum() for column in table}
    most = max(matches.values(), default=0)
    if not most:
        raise TriclusterError(
            f"No column of {path} holds the result's ids, such as {result.sources['vertex'][0]!r}. "
            "--vertices needs them exactly as they are in the log."
        )
    best = [column for column, count in matches.items() if count == most]
    id_column = _named("vertex", best) or best[0]
    table = table.filter(table[id_column].is_in(ids.implode()))
    table = table.filter(table[id_column].is_first_distinct())

    others = [column for column in table.columns if column != id_column]
    latitude, longitude = _named("latitude", others), _named("longitude", others)
    others = [column for column in others if column not in (latitude, longitude)]
    name = _named("name", others) or next((column for column in others if _is_text(table[column])), None)
    if bool(latitude) != bool(longitude) or not (name or latitude):
        raise TriclusterError(
            f"{path} has the columns {', '.join(table.columns)}. "
            "--vertices needs an id with a name, or with both a latitude and a longitude."
        )
    return pl.DataFrame({"vertex": table[id_column]}).with_columns(
        name=table[name].str.strip_chars().replace("", None) if name else pl.lit(None, pl.String),
        **{
            role: _degrees(table[column], role, table[id_column], path) if column else pl.lit(None, pl.Float64)
            for role, column in (("latitude", latitude), ("longitude", longitude))
        },
    )


def _named(role: str, columns: list[str]) -> str | None:
    """The column whose whole header is a word for the role, or else has that word in it."""
    words = {
        column: [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", column)] for column in columns
    }
    candidates = [
        (rank, len(words[column]), place)
        for rank, word in enumerate(_WORDS[role])
        for place, column in enumerate(columns)
        if word in words[column]
    ]
    return columns[min(candidates)[2]] if candidates else None


def _is_text(column: pl.Series) -> bool:
    return _numbers(column).null_count() > column.is_in(_MISSING).fill_null(True).sum()


def _numbers(column: pl.Series) -> pl.Series:
    return column.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).fill_nan(None)


def _degrees(column: pl.Series, role: str, ids: pl.Series, path: PathLike) -> pl.Series:
    numbers = _numbers(column)
    given = ~column.str.strip_chars().is_in(_MISSING).fill_null(True)
    wrong = (given & (numbers.abs() > _DEGREES[role]).fill_null(True)).arg_true()
    if len(wrong):
        row = wrong[0]
        raise TriclusterError(
            f"{path}: the {role} of {ids[row]!r} is {column[row]!r}. --vertices needs decimal degrees."
        )
    return numbers


def _read(path: Path, ids: pl.Series) -> pl.DataFrame:
    """Every column as text."""
    try:
        content = path.read_bytes()
        if content.startswith(b"PAR1"):
            frame = pl.read_parquet(io.BytesIO(content))
            plain = [column for column in frame if not column.dtype.is_nested() and column.dtype != pl.Binary]
            return pl.DataFrame([column.cast(pl.String) for column in plain])
        return _parse(_decode(content), path, ids)
    except OSError as failure:
        raise TriclusterError(f"Cannot read {path}, given to --vertices: {failure.strerror or failure}.") from failure
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, csv.Error, UnicodeError) as failure:
        raise TriclusterError(f"{path} is not a readable table. --vertices takes plain CSV or Parquet.") from failure


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def _parse(text: str, path: Path, ids: pl.Series) -> pl.DataFrame:
    first_line = next((line for line in text.splitlines() if line.strip()), "")
    unquoted = re.sub(r'"[^"]*"', "", first_line)
    separator = max(_SEPARATORS[:-1], key=unquoted.count)
    separator = separator if separator in unquoted else " "
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    for row in reader:
        if not any(field.strip() for field in row):
            continue
        width = len(rows[0] if rows else row)
        if any(row[width:]):
            raise TriclusterError(
                f"{path}, line {reader.line_num}: {len(row)} fields, where the first line has {width}. "
                f"Put quotes round a name that has {separator!r} in it."
            )
        rows.append(row[:width] + [""] * (width - len(row)))
    if not rows:
        raise TriclusterError(f"{path}, given to --vertices, is empty.")

    header = rows[0]
    if not any(_named(role, header) == header[0] for role in _WORDS) and _is_data(header, ids):
        usual = {3: ["id", "latitude", "longitude"]}.get(len(header), ["id", "name", "latitude", "longitude"])
        coordinates = not _is_text(pl.Series(header[len(usual) - 2 : len(usual)], dtype=pl.String))
        header = (usual if coordinates else ["id", "name"])[: len(header)]
    else:
        rows = rows[1:]
    columns: dict[str, list[str]] = {}
    for place, name in enumerate(header):
        columns.setdefault(name, [row[place] for row in rows])
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def _is_data(first_row: list[str], ids: pl.Series) -> bool:
    """A header starts with neither an id nor a number."""
    return first_row[0] in ids or first_row[0].isdigit()
