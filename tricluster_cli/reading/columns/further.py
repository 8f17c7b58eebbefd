"""Chooses the columns of the further axes, and of the end time. What a log has no column for may be derived."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.columns import names as naming
from tricluster_cli.reading.columns.choice import Choice, ask, find_columns, is_position, named
from tricluster_cli.reading.columns.samples import Samples, all_names
from tricluster_cli.reading.columns.time_columns import Columns
from tricluster_cli.reading.options import AxisKind, ReadOptions, WithSpareAxis
from tricluster_cli.reading.table import Table, shown

Tables = Sequence[tuple[Table, Choice]]
DERIVED: dict[str, AxisKind] = {"weekday": "category", "month": "category", "date": "measure", "duration": "measure"}
END_TIME = "end-time"


class Wanted(NamedTuple):
    name: str  # as on the command line
    kind: AxisKind
    column: str | int | None  # as the first table names it; for `duration`, the end time. None if only the time counts
    derived: str | None  # of DERIVED


class Further(NamedTuple):
    axes: list[Wanted]
    columns: list[list[Columns]]  # for each table and axis, positions from 0


def choose_further(tables: Tables, options: ReadOptions, earlier: Sequence[Mapping[str, Any]]) -> Further:
    """`earlier` has the axes of a model's log. One that the options name as the model does is had in the same way."""
    try:
        return _choose(tables, options, earlier)
    except TriclusterError:
        if not isinstance(options, WithSpareAxis):
            raise
    # The user has not asked for it, so a column of its name that only some files have is no error.
    return _choose(tables, replace(options, category=(options.category or [])[:-1]), earlier)


def _choose(tables: Tables, options: ReadOptions, earlier: Sequence[Mapping[str, Any]]) -> Further:
    leader, choice = next((pair for pair in tables if pair[0].has_header), tables[0])
    known = {axis["name"]: axis for axis in earlier}
    axes = [_wanted(leader, choice, name, kind, options, known.get(name)) for name, kind in options.axes]
    if options.end_time is not None and not any(axis.derived == "duration" for axis in axes):
        own = "the log has a column named duration" if ("duration", "measure") in options.axes else "that is not given"
        raise ask(leader, f"--end-time is for the derived --measure duration, but {own}")
    return Further(axes, [[_columns(table, leader, axis, options) for axis in axes] for table, _ in tables])


def _wanted(
    table: Table, choice: Choice, name: str, kind: AxisKind, options: ReadOptions, earlier: Mapping[str, Any] | None
) -> Wanted:
    names, word = all_names(table), name.casefold()
    own = named(names, name)
    # A column named date that holds the log's time would only repeat the time axis.
    has_column = bool(own) and not (word == "date" and set(own) <= set(choice.columns["time"]))
    if earlier["derived"] if earlier else word in DERIVED and not has_column:
        if DERIVED[word] != kind:
            raise ask(table, f"there is no column {shown(name)}. To derive it, give --{DERIVED[word]} {name}")
        if word == "date" and options.cycle is None:
            raise ask(table, "the derived --measure date is the real time beside --cycle. Without that it adds nothing")
        if word != "duration":
            return Wanted(name, kind, None, word)
        if options.end_time is not None:
            end = find_columns(table, END_TIME, options.end_time)
        elif earlier and _has(table, earlier["column"]):
            end = find_columns(table, END_TIME, earlier["column"])
        else:
            end = _end_time(table, choice)
        if end == choice.columns["time"]:
            raise ask(table, "--end-time is the time itself, so every duration would be 0")
        return Wanted(name, kind, _as_flag(table, end), word)
    recalled = earlier["column"] if earlier and _has(table, earlier["column"]) else name
    return Wanted(name, kind, _as_flag(table, find_columns(table, kind, recalled)), None)


def _has(table: Table, column: str | int) -> bool:
    if not table.has_header:
        return all(map(is_position, str(column).split("+")))
    names = all_names(table)
    return isinstance(column, str) and bool(named(names, column) or all(named(names, at) for at in column.split("+")))


def _as_flag(table: Table, columns: Columns) -> str | int:
    names = all_names(table)
    flags = [names[at] if table.has_header and len(named(names, names[at])) == 1 else at + 1 for at in columns]
    return flags[0] if len(flags) == 1 else "+".join(map(str, flags))


def _columns(table: Table, leader: Table, axis: Wanted, options: ReadOptions) -> Columns:
    """Other tables follow the first by name. Failing that, a position that the user gave still holds."""
    if axis.column is None:
        return ()
    role, given = (END_TIME, options.end_time) if axis.derived else (axis.kind, axis.name)
    follows = all_names(table) == all_names(leader) or _has(table, axis.column)
    if follows or given is None:
        return find_columns(table, role, axis.column)
    return find_columns(table, role, given)


def _end_time(table: Table, choice: Choice) -> Columns:
    names, samples, start = all_names(table), Samples(table), choice.columns["time"]
    ends = [
        at
        for at, name in enumerate(names)
        if table.has_header and at not in choice.positions and naming.marks_the_end(name) and naming.may_be_moment(name)
    ]
    samples.fetch([*ends, *start])
    ends = [at for at in ends if naming.is_time_name(names[at]) or samples.holds_written_times(at)]
    # Of a scheduled and an actual arrival, the one that goes with the start.
    qualifiers = naming.qualifiers_of(names[start[0]])
    ends = [at for at in ends if naming.qualifiers_of(names[at]) == qualifiers] or ends
    moments, days, clocks = ([at for at in ends if samples.kind(at) == kind] for kind in ("moment", "day", "clock"))
    rivals: list[Columns] = (
        [(at,) for at in moments]
        or [(day, clock) for day in days for clock in clocks]
        or [(at,) for at in clocks]
        or [(at,) for at in ends if len(start) == 1 and samples.kind(at) == samples.kind(start[0])]
    )
    if len(rivals) > 1:
        options = " or ".join(shown(_as_flag(table, columns)) for columns in rivals[:5])
        raise ask(table, f"the end time for --measure duration may be {options}. Choose with --end-time")
    if not rivals:
        raise ask(table, "there is no column 'duration', and none is known as an end time. Choose with --end-time")
    return rivals[0]
