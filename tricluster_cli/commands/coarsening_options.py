"""The options that simplify a result, shared by the commands that read one."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

_CAPS = {
    "max_source_clusters": "source clusters",
    "max_destination_clusters": "destination clusters",
    "max_intervals": "intervals",
}
_NAMES = ("informativity", "max_cells", *_CAPS, "max_changes", "step")


def _share(_context: click.Context, _parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 <= value <= 1:  # click's own range lets nan through
        raise click.BadParameter(f"{value:g} is not from 0 to 1. For 70%, write 0.7.")
    return value


def coarsening_options(command: Callable[..., None]) -> Callable[..., None]:
    """Passes the command `coarsening`: the limits that were given, ready for `result.coarsen(**coarsening)`.

    With none given it is empty, and `coarsen` returns the result as it is.
    """

    @functools.wraps(command)
    def with_limits(**arguments: Any) -> None:
        limits = {name: value for name in _NAMES if (value := arguments.pop(name)) is not None}
        if "step" in limits and len(limits) > 1:
            raise click.UsageError("--step names one model, and goes with no other coarsening option.")
        command(**arguments, coarsening=limits)

    def size(name: str, description: str, least: int = 1) -> Any:
        return click.option(f"--{name.replace('_', '-')}", type=click.IntRange(least), metavar="N", help=description)

    options = [
        click.option(
            "--informativity",
            type=float,
            callback=_share,
            metavar="SHARE",
            help="Merge as far as keeps this share of the fitted model's gain, such as 0.7.",
        ),
        size("max_cells", "Merge until source clusters × destination clusters × intervals is at most N."),
        *(size(name, f"Merge {parts} until there are at most N.") for name, parts in _CAPS.items()),
        size("max_changes", "Remove changes until there are at most N. In a grid, they are its boundaries.", least=0),
        size("step", "Take the first N merges of the hierarchy.", least=0),
    ]
    return functools.reduce(lambda decorated, option: option(decorated), reversed(options), with_limits)
