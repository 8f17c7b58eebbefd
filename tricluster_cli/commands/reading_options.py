"""The flags that say how to read a log, shared by `fit` and `apply`."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import click

from tricluster_cli.reading.options import (
    AXIS_KINDS,
    CYCLES,
    INHERITED,
    OptionError,
    Overrides,
    ReadOptions,
    nanoseconds_in,
)

Command = Callable[..., Any]


class _Duration(click.ParamType):  # type: ignore[type-arg]  # generic only since click 8.4
    """Converts `90s`, `10m` or `1h30m` to seconds."""

    name = "duration"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return nanoseconds_in(str(value)) / 1e9
        except OptionError as failure:
            self.fail(str(failure), param, ctx)


DURATION = _Duration()

_FLAGS = (
    click.option("--source", metavar="COL", help="The source column, by name or by position from 1."),
    click.option("--destination", metavar="COL", help="The destination column."),
    click.option("--time", metavar="COL", help="The time column, or several joined by +, as in date+hour."),
    click.option("--weight", metavar="COL", help="A column of whole counts: a row of weight 3 is three rows."),
    click.option("--weight-unit", type=float, metavar="X", help="Count the weight divided by X, to the nearest whole."),
    click.option("--split-on", metavar="TEXT", help="A cell lists several ids, parted by this: one edge for each."),
    click.option("--null", metavar="TEXT", multiple=True, help="This text means empty. It may be repeated."),
    click.option(
        "--bursts",
        metavar="GAP",
        help="Count as one edge the rows of a route that follow one another within GAP: 5m, 0 for copies, or auto.",
    ),
    click.option(
        "--category",
        metavar="COL",
        multiple=True,
        help="A further axis, divided by its values: a column, or weekday or month. It may be repeated.",
    ),
    click.option(
        "--measure",
        metavar="COL",
        multiple=True,
        help="A further axis, divided at a threshold: a column of numbers or times, or duration or date. Likewise.",
    ),
    click.option("--end-time", metavar="COL", help="The end of an interaction, for --measure duration."),
    click.option("--cycle", type=click.Choice(CYCLES), help="Use the position in the day, week or year as the time."),
    click.option("--resolution", metavar="DURATION", help="Round times down first, to 15m or 1d for example."),
    click.option(
        "--time-format",
        metavar="FMT",
        help="A pattern such as '%d/%m/%Y %H:%M'; s, ms, us or ns for Unix time; spreadsheet for serial dates; "
        "day-first, month-first or year-first; decimal-point or decimal-comma.",
    ),
    click.option("--timezone", metavar="ZONE", help="The zone whose clock counts, such as Europe/Oslo or +05:30."),
    click.option("--separator", metavar="S", help="The field separator: any text, 'tab', or 'space' for runs of them."),
    click.option("--encoding", metavar="E", help="The text encoding, such as utf-8 or cp1250."),
    click.option("--header/--no-header", default=None, help="Whether a line names the columns."),
)
_SWITCHES = {
    "undirected": "Count each row in both directions.",
    "skip-bad-rows": "Count and skip malformed rows, instead of stopping.",
}
_DROPPABLE = [flag for name in INHERITED if (flag := name.replace("_", "-")) not in (*_SWITCHES, *AXIS_KINDS)]


def reading_options(command: Command) -> Command:
    """Adds the flags to a command, which receives them as one argument, `reading`."""
    switches = [click.option(f"--{name}", is_flag=True, help=text) for name, text in _SWITCHES.items()]
    return _with_flags(command, switches, ReadOptions)


def inherited_reading_options(command: Command) -> Command:
    """The same, for a command that reads a log as a model's was. `reading` also says which options to drop."""
    flags = [click.option(f"--{name}/--no-{name}", default=None, help=text) for name, text in _SWITCHES.items()]
    without = click.option(
        "--without",
        type=click.Choice(_DROPPABLE),
        metavar="OPTION",
        multiple=True,
        help=f"Drop one of the model's options: {', '.join(_DROPPABLE)}. It may be repeated.",
    )
    return _with_flags(command, [*flags, without], Overrides)


def _with_flags(command: Command, flags: Sequence[Callable[..., Any]], kind: type[ReadOptions]) -> Command:
    @functools.wraps(command)
    def with_reading(*arguments: Any, **values: Any) -> Any:
        given = {field.name: values.pop(field.name) for field in fields(kind)}
        switches = [name.replace("-", "_") for name in _SWITCHES]
        if kind is Overrides:
            turned_off = [name for name in switches if given[name] is False]
            given["without"] = frozenset([*turned_off, *(name.replace("-", "_") for name in given["without"])])
        given.update({name: bool(given[name]) for name in switches})
        try:
            reading = kind(**given)
            if kind is ReadOptions:
                reading.check_complete()
        except OptionError as failure:
            raise click.UsageError(str(failure)) from None
        return command(*arguments, reading=reading, **values)

    for flag in reversed([*_FLAGS, *flags]):
        flag(with_reading)
    return with_reading
