"""The names, places and known classes of a result's sources, and of its destinations."""

from __future__ import annotations

from dataclasses import dataclass, field

import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.explaining.vertices.columns import MISSING, Columns, Group, numbers_in
from tricluster_cli.explaining.vertices.headers import SIDES, are_of_one_kind
from tricluster_cli.explaining.vertices.tables import VertexTable, read_tables
from tricluster_cli.publishing import PathLike
from tricluster_cli.reading.table import Table, listed, shown
from tricluster_cli.results import ResultData

_SCHEMA = {"vertex": pl.String, "name": pl.String, "latitude": pl.Float64, "longitude": pl.Float64, "label": pl.String}
_DEGREES = {"latitude": 90, "longitude": 360}
_LISTED_GROUPS = 2


@dataclass(frozen=True)
class SideDetails:
    """`table` has `vertex`, `name`, `latitude`, `longitude` and `label`, null where the user's table is silent."""

    table: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=_SCHEMA))

    def joined(self, vertices: pl.DataFrame) -> pl.DataFrame:
        """One of a result's vertex tables, in its order, with these columns after its own."""
        return vertices.join(self.table, on="vertex", how="left", maintain_order="left")


@dataclass(frozen=True)
class VertexDetails:
    sources: SideDetails = field(default_factory=SideDetails)
    destinations: SideDetails = field(default_factory=SideDetails)
    label: str | None = None  # the column of known classes, as it was asked for
    notes: tuple[str, ...] = ()  # which columns were taken, and how many ids matched
    warnings: tuple[str, ...] = ()


def load_details(
    result: ResultData,
    vertices: PathLike | Table | None = None,
    source_vertices: PathLike | Table | None = None,
    destination_vertices: PathLike | Table | None = None,
    label: str | None = None,
) -> VertexDetails:
    """The arguments are the flags. A side's own table goes before `vertices`."""
    ids = result.sources["vertex"], result.destinations["vertex"]
    in_log = [result.summary.get("reading", {}).get("columns", {}).get(side) for side in SIDES]
    given = {
        "--vertices": vertices,
        "--source-vertices": source_vertices,
        "--destination-vertices": destination_vertices,
    }
    flags = [f"--{side}-vertices" if given[f"--{side}-vertices"] is not None else "--vertices" for side in SIDES]
    shared = flags[0] == flags[1]
    sides, notes, everything = [SideDetails(), SideDetails()], [], []
    for flag, path in given.items():
        if path is None or flag not in flags:
            continue
        tables = read_tables(path, pl.concat(ids).unique(), flag)
        everything += tables
        choosers = [Columns(table, ids, in_log, label) for table in tables]
        served = [side for side in range(2) if flags[side] == flag]
        found = {
            side: [
                _Taken(table, group)
                for table, own in zip(tables, choosers, strict=True)
                for group in own.groups(side, shared)
            ]
            for side in served
        }
        for side in served:
            sides[side], used = _gathered(found[side], ids[side], flag)
            notes.append(_note(side, used, sides[side].table.height, len(ids[side]), path))
        if not any(sides[side].table.height for side in served):
            if shared and any(found.values()):
                _check_label(label, sides, tables)
            raise _useless(path, flag, [taken for side in served for taken in found[side]], ids[served[0]])
    _check_label(label, sides, everything)
    mixed = shared and all(side.table.height for side in sides) and _may_mix_kinds(in_log, everything)
    warning = (
        f"{vertices} names both the log's {in_log[0]} and its {in_log[1]}. If they are different things, give "
        "--source-vertices or --destination-vertices instead."
    )
    return VertexDetails(sides[0], sides[1], label, tuple(notes), (warning,) * mixed)


@dataclass(frozen=True)
class _Taken:
    table: VertexTable
    group: Group

    @property
    def is_useful(self) -> bool:
        _, name, latitude, longitude, label = self.group
        return (latitude is None) == (longitude is None) and (name, latitude, label) != (None, None, None)

    def rows(self, ids: pl.Series, flag: str) -> pl.DataFrame:
        """Of two rows with one id, the first that says anything counts."""
        cells = {role: None if at is None else self.table.columns[at] for role, at in self.group._asdict().items()}
        said = pl.exclude("vertex")
        rows = (
            pl.DataFrame(cells)
            .cast(pl.String)
            .with_columns(said.str.strip_chars().replace("", None))
            .filter(pl.col("vertex").is_in(ids.implode()), pl.any_horizontal(said.is_not_null()))
            .unique("vertex", keep="first", maintain_order=True)
        )
        return rows.with_columns(self._degrees(rows, role, flag) for role in _DEGREES)

    def _degrees(self, rows: pl.DataFrame, role: str, flag: str) -> pl.Series:
        numbers = numbers_in(rows[role])
        wrong = rows.filter(
            ~rows[role].is_in(MISSING).fill_null(True) & (numbers.abs() > _DEGREES[role]).fill_null(True)
        )
        if wrong.height:
            raise TriclusterError(
                f"{self.table.name}: the {role} of {shown(wrong['vertex'][0])} is {shown(wrong[role][0])}. "
                f"{flag} needs decimal degrees."
            )
        return numbers

    def in_words(self) -> str:
        roles = self.group._asdict().items()
        return ", ".join(
            f"{'id' if role == 'vertex' else role} = {self.table.title(at)}" for role, at in roles if at is not None
        )


def _gathered(found: list[_Taken], ids: pl.Series, flag: str) -> tuple[SideDetails, list[_Taken]]:
    """Each fills in the ids that those before it lack. Also gives the ones that did."""
    table, used = SideDetails().table, []
    for taken in found:
        if taken.is_useful and (rows := taken.rows(ids.filter(~ids.is_in(table["vertex"].implode())), flag)).height:
            table = pl.concat([table, rows])
            used.append(taken)
    return SideDetails(table), used


def _note(side: int, used: list[_Taken], matched: int, total: int, path: PathLike | Table) -> str:
    if not matched:
        return f"{path} describes none of the {SIDES[side]}s. --{SIDES[side]}-vertices takes a table for them."
    columns = list(dict.fromkeys(taken.in_words() for taken in used))
    return f"Matched {matched:,} of {total:,} {SIDES[side]}s in {path}: {'; then '.join(columns[:_LISTED_GROUPS])}."


def _columns_of(table: VertexTable) -> str:
    return listed(table.header) if table.header else f"1 to {len(table.columns)}"


def _useless(path: PathLike | Table, flag: str, found: list[_Taken], ids: pl.Series) -> TriclusterError:
    if lacking := next((taken.table for taken in found if not taken.is_useful), None):
        return TriclusterError(
            f"{lacking.name} has the columns {_columns_of(lacking)}. "
            f"{flag} needs an id with a name, or with both a latitude and a longitude."
        )
    return TriclusterError(
        f"No column of {path} holds the result's ids, such as {shown(ids[0])}. "
        f"{flag} needs them exactly as they are in the log."
    )


def _check_label(label: str | None, sides: list[SideDetails], tables: list[VertexTable]) -> None:
    if label is not None and not any(side.table["label"].is_not_null().any() for side in sides):
        offered = " ".join(f"{table.name} has the columns {_columns_of(table)}." for table in tables[:2])
        raise TriclusterError(f"--label {shown(label)} is no column that gives a vertex its class. {offered}")


def _may_mix_kinds(in_log: list[str | int | None], tables: list[VertexTable]) -> bool:
    source, destination = in_log
    if not (isinstance(source, str) and isinstance(destination, str)) or are_of_one_kind(source, destination):
        return False
    return not any({source, destination} <= {*(table.header or ())} for table in tables)
