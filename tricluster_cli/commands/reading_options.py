"""The flags that say how to read a log, shared by `fit` and `apply`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from tricluster_cli.reading.options import CYCLES, OptionError, ReadOptions, nanoseconds_in


class _Duration(click.ParamType[float]):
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
    click.option("--time", metavar="COL", help="The time column."),
    click.option("--weight", metavar="COL", help="A column of whole counts: a row of weight 3 is three rows."),
    click.option("--undirected", is_flag=True, help="Count each row in both directions."),
    click.option("--cycle", type=click.Choice(CYCLES), help="Use the position in the day, week or year as the time."),
    click.option("--resolution", metavar="DURATION", help="Round times down first, to 15m or 1d for example."),
    click.option(
        "--time-format",
        metavar="FMT",
        help="A pattern such as '%d/%m/%Y %H:%M'; s, ms, us or ns for Unix time; decimal-point or decimal-comma.",
    ),
    click.option("--timezone", metavar="ZONE", help="The zone whose clock counts, such as Europe/Oslo or +05:30."),
    click.option("--separator", metavar="S", help="The field separator: any text, 'tab', or 'space' for runs of them."),
    click.option("--encoding", metavar="E", help="The text encoding, such as utf-8 or cp1250."),
    click.option("--header/--no-header", default=None, help="Whether a line names the columns."),
    click.option("--skip-bad-rows", is_flag=True, help="Count and skip malformed rows, instead of stopping."),
)


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the flags to a command, which receives them as one argument, `reading`."""

    @functools.wraps(command)
    def with_reading(*arguments: Any, **values: Any) -> Any:
        try:
            reading = ReadOptions(**{field.name: values.pop(field.name) for field in fields(ReadOptions)})
        except OptionError as failure:
            raise click.UsageError(str(failure)) from None
        return command(*arguments, reading=reading, **values)

    for flag in reversed(_FLAGS):
        flag(with_reading)
    return with_reading
