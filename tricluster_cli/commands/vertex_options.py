"""The options that say who the vertices are, shared by `show`, `report`, `export` and `compare`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from tricluster_cli.commands.terminal import tell, warn

if TYPE_CHECKING:
    from tricluster_cli.explaining.vertices.details import VertexDetails
    from tricluster_cli.results import ResultData

_TABLES = {
    "vertices": "A table of ids with names, coordinates or both, in any format of a log. It may be the log itself.",
    "source_vertices": "The same, for the sources alone.",
    "destination_vertices": "The same, for the destinations alone.",
}


@dataclass(frozen=True)
class VertexOptions:
    paths: dict[str, str]  # those that were given
    label: str | None

    def load(self, result: ResultData, quiet: bool = False) -> VertexDetails:
        """Says on standard error what was taken. With no table given, the details are empty."""
        from tricluster_cli.explaining.vertices.details import load_details

        details = load_details(result, **self.paths, label=self.label)
        for note in () if quiet else details.notes:
            tell(note)
        for warning in details.warnings:
            warn(warning)
        return details


def vertex_options(command: Callable[..., None]) -> Callable[..., None]:
    """Passes the command `vertices`, whose `load(result)` gives the names, places and classes of each side."""
    label = click.option("--label", metavar="COL", help="Its column of known classes, to set the clusters against.")
    return naming_options(command, label)


def naming_options(command: Callable[..., None], *more: Callable[..., Any]) -> Callable[..., None]:
    """The same without --label."""

    @functools.wraps(command)
    def with_vertices(label: str | None = None, **arguments: Any) -> None:
        paths = {name: path for name in _TABLES if (path := arguments.pop(name)) is not None}
        if label is not None and not paths:
            raise click.UsageError("--label names a column of the vertex table. Give that table with --vertices.")
        if len(paths) == len(_TABLES):
            raise click.UsageError("Each side has a table of its own, so --vertices would name nothing. Leave it out.")
        command(**arguments, vertices=VertexOptions(paths, label))

    options = [
        *(click.option(f"--{name.replace('_', '-')}", metavar="FILE", help=text) for name, text in _TABLES.items()),
        *more,
    ]
    return functools.reduce(lambda decorated, option: option(decorated), reversed(options), with_vertices)
