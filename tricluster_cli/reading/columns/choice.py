"""Chooses, in every table of a log, the columns that hold the source, destination, time and weight."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.columns.names import time_candidates, vertex_candidates, words_of
from tricluster_cli.reading.options import EDGE_ROLES, ReadOptions
from tricluster_cli.reading.table import Table, listed, shown
from tricluster_cli.reading.times.layouts import family_of

ROLES = (*EDGE_ROLES, "weight")
Choice = dict[str, int]  # role -> position from 0
Wanted = Mapping[str, str | int]  # role -> name, or position from 1


def all_names(table: Table) -> list[str]:
    """The table's own columns, then those that its `key=value` folders add."""
    own = {name.casefold() for name in table.names}
    return table.names + [key for key in table.partition if key.casefold() not in own]


def choose_columns(tables: Sequence[Table], options: ReadOptions, earlier: Wanted) -> list[Choice]:
    """The first table with a header decides, and the others follow it by name.

    `earlier` is a model's choice, which counts for the roles that `options` leaves open, if this log has such columns.
    """
    wanted = {role: column for role in ROLES if (column := getattr(options, role)) is not None}
    leader = next((table for table in tables if table.has_header), tables[0])
    choice = _choose(leader, wanted, earlier)
    headers = {tuple(name.casefold() for name in table.names) for table in tables if table.has_header}
    for table in tables:
        if not table.has_header and len(headers) == 1 and len(table.names) == len(leader.names):
            table.names = leader.names  # a later piece of a file that was split
        elif not table.has_header and (headers or len(table.names) != len(leader.names)):
            raise TriclusterError(
                f"{table.name} has {len(table.names)} columns and no header, so they cannot be matched with those "
                f"of {leader.name}. Give it a header."
            )
    return [choice if table is leader else _follow(table, leader, choice, wanted) for table in tables]


def named(names: Sequence[str], name: str) -> list[int]:
    """The positions of a name: exactly, or failing that whatever the case, or the punctuation too."""
    for key in str, str.casefold, lambda text: "".join(words_of(text)) or text:
        if found := [position for position, other in enumerate(names) if key(other) == key(name)]:
            return found
    return []


def _is_position(column: str | int) -> bool:
    return isinstance(column, int) or (column.isascii() and column.isdigit() and len(column) < 10)


def _find(table: Table, role: str, column: str | int) -> int:
    names = all_names(table)
    found = named(names, column) if isinstance(column, str) else []
    if len(found) > 1:
        raise _ask(table, f"several columns are named {shown(column)}. Give --{role} a position")
    if found:
        return found[0]
    if _is_position(column) and 1 <= int(column) <= len(names):
        return int(column) - 1
    raise _ask(table, f"there is no column {shown(column)} for --{role}")


def _choose(table: Table, wanted: Wanted, earlier: Wanted) -> Choice:
    choice = {role: _find(table, role, column) for role, column in wanted.items()}
    names = all_names(table)
    for role, column in earlier.items():
        if isinstance(column, str):
            found = named(names, column)
        else:
            found = [] if table.has_header or column > len(names) else [column - 1]
        if role not in choice and len(found) == 1 and found[0] not in choice.values():
            choice[role] = found[0]
    if table.has_header:
        _choose_by_name(table, choice)
    else:
        _choose_by_order(table, choice)
    for role, position in choice.items():
        if other := next((other for other in choice if other != role and choice[other] == position), None):
            raise _ask(table, f"--{role} and --{other} are both column {position + 1}")
    return {role: choice[role] for role in ROLES if role in choice}


def _choose_by_name(table: Table, choice: Choice) -> None:
    names = all_names(table)
    missing = []
    for role in EDGE_ROLES:
        if role in choice:
            continue
        partner = choice.get("destination" if role == "source" else "source")
        for tier in *table.tiers(), range(len(names)):  # a partition's key only where the file has no such column
            free = {position: names[position] for position in tier if position not in choice.values()}
            if role == "time":
                found = time_candidates(free)
            else:
                found = vertex_candidates(free, role, None if partner is None else names[partner])
            if found:
                break
        if len(found) > 1:
            rivals = " or ".join(shown(names[position]) for position in found[:5])
            raise _ask(table, f"the {role} may be {rivals}. Choose with --{role}")
        if found:
            choice[role] = found[0]
        else:
            missing.append(role)
    if missing:
        flags = ", ".join(f"--{role}" for role in missing)
        raise _ask(table, f"no column name is known as a {' or '.join(missing)}. Choose with {flags}")


def _choose_by_order(table: Table, choice: Choice) -> None:
    missing = [role for role in EDGE_ROLES if role not in choice]
    free = [position for position in range(len(table.names)) if position not in choice.values()]
    if not missing:
        return
    if len(table.names) != 3 or len(free) != len(missing):
        flags = ", ".join(f"--{role}" for role in missing)
        raise _ask(table, f"it has {len(table.names)} columns and no header. Choose by position with {flags}")
    if len(missing) == 3 and _time_seems_first(table.sample):
        raise _ask(
            table,
            "it has no header, and its time seems to come first. If so, give --source 2 --destination 3 --time 1; "
            "if not, --time 3",
        )
    choice.update(zip(missing, free, strict=True))


def _time_seems_first(sample: list[list[str]]) -> bool:
    first, second, third = ({row[position] for row in sample} - {""} for position in range(3))
    if not first or sum(family_of(value) is not None for value in sorted(first)[:50]) < min(len(first), 50) / 2:
        return False
    ends_agree = len(second & third) > min(len(second), len(third)) / 2
    return (ends_agree and len(first & (second | third)) < len(first) / 10) or not any(map(family_of, third))


def _follow(table: Table, leader: Table, leading: Choice, wanted: Wanted) -> Choice:
    if not table.has_header and not table.partition:
        return leading
    names, choice = all_names(table), {}
    for role, position in leading.items():
        name = all_names(leader)[position]
        found = named(names, name)
        if len(found) == 1:
            choice[role] = found[0]
        elif position in found or (role in wanted and _is_position(wanted[role]) and position < len(names)):
            choice[role] = position
        else:
            raise _ask(table, f"there is no single column {shown(name)}, which is the {role} in {leader.name}")
    if len(set(choice.values())) < len(choice):
        raise _ask(table, f"its columns do not match those of {leader.name}")
    return choice


def _ask(table: Table, problem: str) -> TriclusterError:
    if table.has_header or not table.sample:
        return TriclusterError(f"{table.name}: {problem}. The columns are {listed(all_names(table))}.")
    return TriclusterError(f"{table.name}: {problem}. The first row is {listed(table.sample[0])}.")
