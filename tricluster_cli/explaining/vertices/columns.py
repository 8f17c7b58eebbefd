"""Finds a vertex table's id columns, and pairs each with its own name, coordinates and class."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from tricluster_cli.explaining.vertices.headers import SIDES, affinity, are_of_one_kind, qualifiers, rank_for, side_of
from tricluster_cli.explaining.vertices.tables import VertexTable
from tricluster_cli.reading.columns.choice import named
from tricluster_cli.reading.columns.names import words_of

MISSING = ("", "NA", "N/A", "NaN", "nan", "null", "NULL")
_NEARLY_ALL = 0.9
LogColumns = Sequence[str | int | None]  # of the model's source and destination: names, or positions from 1


class Group(NamedTuple):
    """An id column, and those that describe it, by position."""

    vertex: int
    name: int | None
    latitude: int | None
    longitude: int | None
    label: int | None


class Columns:
    def __init__(self, table: VertexTable, ids: Sequence[pl.Series], in_log: LogColumns, label: str | None) -> None:
        """`ids` are those of the sources and of the destinations."""
        self._table, self._ids, self._in_log, self._label = table, ids, in_log, label
        self._positions = range(len(table.columns))
        self._headers = table.header or [""] * len(table.columns)
        self._ends = self._ends_of_a_log()

    def groups(self, side: int, shared: bool) -> list[Group]:
        """Those that speak of one side, best first. A `shared` table was given for both sides."""
        if self._ends:
            own, other = self._ends[side], self._ends[1 - side]
            alike = self._table.header and are_of_one_kind(self._headers[own], self._headers[other])
            return [self._group(own, other), *([self._group(other, own)] if alike else [])]
        vertex = self._id_column(pl.concat(self._ids) if shared else self._ids[side])
        if vertex is None or (shared and self._is_only_for(1 - side, vertex)):
            return []
        return [self._group(vertex, None)]

    def _held(self, position: int, ids: pl.Series) -> int:
        return int(self._table.columns[position].unique().is_in(ids.implode()).sum())

    def _id_column(self, ids: pl.Series) -> int | None:
        """The one that holds most ids. A count may hold a few more by chance, so the log's own header counts too."""
        held = [self._held(position, ids) for position in self._positions]
        most = max(held, default=0)
        names = [name for name in self._in_log if isinstance(name, str)]
        known = [at for name in names for at in named(self._headers, name) if 2 * held[at] >= most]

        def rank(position: int) -> tuple[int, bool, tuple[int, int] | None]:
            as_id = rank_for("id", self._headers[position])
            return -held[position], as_id is None, as_id

        return min(known or self._positions, key=rank) if most else None

    def _is_only_for(self, side: int, vertex: int) -> bool:
        """Films' ids may well be numbers that are also users' ids."""
        own, other, header = self._in_log[side], self._in_log[1 - side], self._headers[vertex]
        if not (isinstance(own, str) and isinstance(other, str)) or are_of_one_kind(own, other):
            return False
        return are_of_one_kind(header, own) and not are_of_one_kind(header, other)

    def _ends_of_a_log(self) -> tuple[int, int] | None:
        """The source and destination columns, if the table has both."""
        found = [self._end(side) for side in range(2)]
        source, destination = found
        return None if source is None or destination is None or source == destination else (source, destination)

    def _end(self, side: int) -> int | None:
        column, ids = self._in_log[side], self._ids[side]
        if not self._table.header:
            if not isinstance(column, int) or column > len(self._positions):
                return None
            repeats = self._table.columns[column - 1].drop_nulls().is_duplicated().any()
            return column - 1 if repeats and self._held(column - 1, ids) >= _NEARLY_ALL * len(ids) else None
        same = named(self._headers, column) if isinstance(column, str) else []
        marked = [
            position
            for position, header in enumerate(self._headers)
            if side_of(header) == SIDES[side] and not (rank_for("latitude", header) or rank_for("longitude", header))
        ]
        for candidates in same, marked:
            if held := {at: count for at in candidates if (count := self._held(at, ids))}:
                best = max(held, key=held.__getitem__)
                # A table of ids with a `from` and a `to` that hold a few by chance is no log.
                if candidates is same or rank_for("id", self._headers[best]) or 2 * held[best] >= len(ids):
                    return best
        return None

    def _group(self, vertex: int, other_end: int | None) -> Group:
        own = [at for at in self._positions if at not in (vertex, other_end) and self._belongs(at, vertex, other_end)]
        label = self._label_column(vertex, other_end, own)
        if not self._table.header:
            group = self._by_position(vertex, own) if other_end is None else Group(vertex, None, None, None, None)
        else:
            latitude, longitude = (self._best(role, own, vertex) for role in ("latitude", "longitude"))
            own = [at for at in own if at not in (latitude, longitude)]
            name = None
            if other_end is None or "name" not in words_of(self._headers[vertex]):
                name = self._best("name", [at for at in own if at != label], vertex)
                name = self._first_text(own, vertex, other_end) if name is None else name
            group = Group(vertex, name, latitude, longitude, None)
        return group._replace(label=label, name=None if group.name == label else group.name)

    def _belongs(self, position: int, vertex: int, other_end: int | None) -> bool:
        """In a log, the headers tell which end a column describes, or else its values do."""
        own = affinity(self._headers[position], self._headers[vertex])
        if other_end is None:
            return own >= 0
        other = affinity(self._headers[position], self._headers[other_end])
        if own != other:
            return own > other
        return self._follows(position, vertex) and not self._follows(position, other_end)

    def _follows(self, position: int, vertex: int) -> bool:
        """Whether an id has one value there, in whichever row it stands."""
        rows = pl.DataFrame({"id": self._table.columns[vertex], "value": self._table.columns[position]}).drop_nulls()
        repeated = rows.group_by("id").agg(pl.len(), pl.col("value").n_unique()).filter(pl.col("len") > 1)
        return bool((repeated["value"] == 1).sum() >= _NEARLY_ALL * repeated.height)

    def _best(self, role: str, candidates: list[int], vertex: int) -> int | None:
        """`region_name` comes last for `station_id`, where there is a `region_id`."""
        id_headers = [header for header in self._headers if rank_for("id", header)]
        ranks = {}
        for position in candidates:
            header = self._headers[position]
            if rank := rank_for(role, header):
                own = affinity(header, self._headers[vertex])
                ranks[position] = any(affinity(header, other) > own for other in id_headers), rank[0], -own, rank[1]
        return min(ranks, key=ranks.__getitem__, default=None)

    def _first_text(self, candidates: list[int], vertex: int, other_end: int | None) -> int | None:
        if other_end is not None:  # `Start station` beside `Start station number`, but not `Start date`
            words = qualifiers(self._headers[vertex])
            candidates = [at for at in candidates if qualifiers(self._headers[at]) == words]
        return next((at for at in candidates if _is_text(self._table.columns[at])), None)

    def _by_position(self, vertex: int, others: list[int]) -> Group:
        """A name, and then two coordinates, of which either may be absent."""
        name = others[0] if others and (len(others) != 2 or _is_text(self._table.columns[others[0]])) else None
        place = others[name is not None :][:2]
        if len(place) == 2 and not any(_is_text(self._table.columns[at]) for at in place):
            return Group(vertex, name, place[0], place[1], None)
        return Group(vertex, others[0] if others else None, None, None, None)

    def _label_column(self, vertex: int, other_end: int | None, own: list[int]) -> int | None:
        """In a log, `class`, `start_class` and `end_class` all stand for the class of each end."""
        if self._label is None:
            return None
        given = named(self._headers, self._label)[:1] if self._table.header else []
        if not given and self._label.isdecimal() and 0 < int(self._label) <= len(self._positions):
            given = [int(self._label) - 1]
        if given and (other_end is None or given[0] in own):
            return given[0]
        if other_end is None:
            return None
        if not self._table.header:
            return next((twin for at in given if (twin := at + vertex - other_end) in own), None)
        marks = {word for end in (vertex, other_end) for word in qualifiers(self._headers[end])}
        wanted = set(words_of(self._headers[given[0]] if given else self._label)) - marks
        return next((at for at in own if wanted and set(words_of(self._headers[at])) - marks == wanted), None)


def numbers_in(column: pl.Series) -> pl.Series:
    return column.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).fill_nan(None)


def _is_text(column: pl.Series) -> bool:
    return numbers_in(column).null_count() > column.is_in(MISSING).fill_null(True).sum()
