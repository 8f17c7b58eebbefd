"""Chooses, in every table of a log, the columns that hold the source, destination, time and weight."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.columns import names as naming
from tricluster_cli.reading.columns.samples import Samples, all_names
from tricluster_cli.reading.columns.time_columns import Columns, Found, find_time
from tricluster_cli.reading.columns.unnamed import time_elsewhere, unlike_a_time
from tricluster_cli.reading.options import EDGE_ROLES, ReadOptions
from tricluster_cli.reading.table import Table, listed, shown

ROLES = (*EDGE_ROLES, "weight")
Wanted = Mapping[str, str | int]  # role -> name, or position from 1; for the time, also several joined by +
_MOST_PARTS = 8


@dataclass
class Choice:
    columns: dict[str, Columns] = field(default_factory=dict)  # role -> positions from 0; only a time has several
    doubt: str | None = None  # a guess that the user should hear of

    @property
    def positions(self) -> list[int]:
        return [position for columns in self.columns.values() for position in columns]

    def as_flags(self, table: Table) -> dict[str, str | int]:
        """Each role's columns, as its flag would name them."""
        names: Sequence[str | int] = all_names(table) if table.has_header else range(1, len(all_names(table)) + 1)
        return {
            role: names[columns[0]] if len(columns) == 1 else "+".join(str(names[at]) for at in columns)
            for role in ROLES
            if (columns := self.columns.get(role))
        }


def choose_columns(tables: Sequence[Table], options: ReadOptions, earlier: Wanted) -> list[Choice]:
    """The first table with a header decides. The others follow it by name, and settle for themselves what they lack.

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
    by_names = {tuple(all_names(leader)): choice}
    for table in tables:
        if (names := tuple(all_names(table))) not in by_names:
            by_names[names] = _follow(table, leader, choice, wanted, detects_time="time" not in {*wanted, *earlier})
    return [by_names[tuple(all_names(table))] for table in tables]


def named(names: Sequence[str], name: str) -> list[int]:
    """The positions of a name: exactly, or failing that whatever the case, or the punctuation too."""
    for key in str, str.casefold, lambda text: ("+" not in name and "".join(naming.words_of(text))) or text:
        if found := [position for position, other in enumerate(names) if key(other) == key(name)]:
            return found
    return []


def is_position(column: str | int) -> bool:
    return isinstance(column, int) or (column.isascii() and column.isdigit() and len(column) < 10)


def _parts(table: Table, role: str, column: str | int) -> Sequence[str | int]:
    """A column that is really named A+B wins."""
    is_joined = role.endswith("time") and "+" in str(column) and not named(all_names(table), str(column))
    return str(column).split("+", _MOST_PARTS - 1) if is_joined else [column]


def find_columns(table: Table, role: str, column: str | int) -> Columns:
    """Those that the flag `role` names."""
    return tuple(_find(table, role, part) for part in _parts(table, role, column))


def _find(table: Table, role: str, column: str | int) -> int:
    names = all_names(table)
    found = named(names, column) if isinstance(column, str) else []
    if len(found) > 1:
        raise ask(table, f"several columns are named {shown(column)}. Give --{role} a position")
    if found:
        return found[0]
    if is_position(column) and 1 <= int(column) <= len(names):
        return int(column) - 1
    raise ask(table, f"there is no column {shown(column)} for --{role}")


def _recalled(table: Table, role: str, column: str | int) -> Columns:
    """A model's column, if the table has it. A position means nothing under a header."""
    parts = _parts(table, role, column)
    if not (table.has_header and any(isinstance(part, int) or not named(all_names(table), part) for part in parts)):
        with suppress(TriclusterError):
            return tuple(_find(table, role, part) for part in parts)
    return ()


def _choose(table: Table, wanted: Wanted, earlier: Wanted) -> Choice:
    choice = Choice()
    for role, column in wanted.items():
        choice.columns[role] = find_columns(table, role, column)
    for role, column in earlier.items():
        if role not in wanted and (found := _recalled(table, role, column)) and not {*found} & {*choice.positions}:
            choice.columns[role] = found
    (_choose_by_name if table.has_header else _choose_by_order)(table, choice)
    for position in choice.positions:
        roles = [role for role, columns in choice.columns.items() for at in columns if at == position]
        if len(roles) > 1:
            raise ask(table, f"--{roles[0]} and --{roles[1]} are both column {position + 1}")
    return choice


def _choose_by_name(table: Table, choice: Choice) -> None:
    names, samples, missing = all_names(table), Samples(table), []
    for role in EDGE_ROLES:
        if role in choice.columns:
            continue
        tiers = [{at: names[at] for at in tier if at not in choice.positions} for tier in _tiers(table)]
        if role == "time":
            # Values alone decide only if no tier has a known name.
            free = next((free for free in tiers if naming.time_candidates(free)), tiers[-1])
            rivals, doubt = _time_among(free, tiers[-1], samples)
            choice.doubt = doubt and f"{table.name}: {doubt}"
        else:
            partner = choice.columns.get("destination" if role == "source" else "source")
            rivals = [(at,) for at in _vertex_among(tiers, role, (partner and names[partner[0]]) or None, samples)]
        if len(rivals) > 1:
            options = " or ".join(shown("+".join(names[at] for at in columns)) for columns in rivals[:5])
            joins = ", which also joins columns: A+B" * (role == "time")
            raise ask(table, f"the {role} may be {options}. Choose with --{role}{joins}")
        if rivals:
            choice.columns[role] = rivals[0]
        else:
            missing.append(role)
    if missing:
        flags = ", ".join(f"--{role}" for role in missing)
        raise ask(table, f"no column name is known as a {' or '.join(missing)}. Choose with {flags}")


def _tiers(table: Table) -> list[Sequence[int]]:
    """A partition's key counts only where the file has no such column."""
    return [*table.tiers(), range(len(all_names(table)))]


def _time_among(tier: dict[int, str], free: dict[int, str], samples: Samples) -> Found:
    """A clock alone may have its date in a later tier, such as a folder named date=2024-05-01."""
    found = find_time(tier, samples)
    if tier != free and len(found.rivals) == 1 == len(found.rivals[0]):
        wider = find_time(free, samples)
        if len(wider.rivals) == 1 and set(wider.rivals[0]) > set(found.rivals[0]):
            return wider
    return found


def _vertex_among(tiers: list[dict[int, str]], role: str, partner: str | None, samples: Samples) -> list[int]:
    for rarer in False, True:
        for free in tiers:
            free = dict(free)
            while found := naming.vertex_candidates(free, role, partner, rarer):
                doubted = [at for at in found if naming.may_name_a_moment(free[at])]
                samples.fetch(doubted)
                if not (times := [at for at in doubted if samples.holds_written_times(at)]):
                    return found
                free = {at: name for at, name in free.items() if at not in times}
    return []


def _choose_by_order(table: Table, choice: Choice) -> None:
    missing = [role for role in EDGE_ROLES if role not in choice.columns]
    free = [position for position in range(len(table.names)) if position not in choice.positions]
    if not missing:
        return
    if len(table.names) != 3 or len(free) != len(missing):
        flags = ", ".join(f"--{role}" for role in missing)
        raise ask(table, f"it has {len(table.names)} columns and no header. Choose by position with {flags}")
    samples = Samples(table)
    if len(missing) == 3 and (time := time_elsewhere(samples)) is not None:
        raise ask(
            table,
            f"it has no header, and its time seems to come {('first', 'second')[time]}. "
            f"If so, give --source {2 - time} --destination 3 --time {time + 1}; if not, --time 3",
        )
    choice.columns.update({role: (position,) for role, position in zip(missing, free, strict=True)})
    source, destination, time = (choice.columns[role][0] for role in EDGE_ROLES)
    if "time" in missing and (other := unlike_a_time(samples, source, destination, time)):
        choice.doubt = (
            f"{table.name} has no header, and column {time + 1} is taken for the time, but it may be {other}. "
            f"If it is the time, give --time {time + 1}."
        )


def _follow(table: Table, leader: Table, leading: Choice, wanted: Wanted, detects_time: bool) -> Choice:
    names, choice, renamed = all_names(table), Choice(), {}
    for role, columns in leading.columns.items():
        parts = _parts(leader, role, wanted.get(role, ""))
        found = []
        for index, position in enumerate(columns):
            name = all_names(leader)[position]
            same = named(names, name)
            by_position = role in wanted and is_position(parts[index]) and position < len(names)
            if len(same) == 1 or position in same or by_position:
                found.append(same[0] if len(same) == 1 else position)
            elif same or role in wanted or role == "weight" or not table.has_header:
                raise ask(table, f"there is no single column {shown(name)}, which is the {role} in {leader.name}")
            else:
                renamed[role] = name
        if role not in renamed:
            choice.columns[role] = tuple(found)
    if renamed:
        _choose_by_name(table, choice)
    for role, name in renamed.items():
        if role != "time" and not naming.are_alike(name, own := names[choice.columns[role][0]]):
            raise ask(
                table,
                f"its {role} {shown(own)} may not have the ids of {shown(name)} in {leader.name}. "
                f"Choose by position with --{role}, or rename it",
            )
    if detects_time and "time" not in renamed and table.has_header:
        _add_own_parts(table, choice)
    if len(set(choice.positions)) < len(choice.positions):
        raise ask(table, f"its columns do not match those of {leader.name}")
    return choice


def _add_own_parts(table: Table, choice: Choice) -> None:
    """What is the whole time in one file may be only the date in the next, beside a column with the clock."""
    own = Choice({role: columns for role, columns in choice.columns.items() if role != "time"})
    with suppress(TriclusterError):
        _choose_by_name(table, own)
        if set(own.columns["time"]) > set(choice.columns["time"]):
            choice.columns["time"] = own.columns["time"]


def ask(table: Table, problem: str) -> TriclusterError:
    if table.has_header or not table.sample:
        return TriclusterError(f"{table.name}: {problem}. The columns are {listed(all_names(table))}.")
    return TriclusterError(f"{table.name}: {problem}. The first row is {listed(table.sample[0])}.")
