"""Where the bytes of `-o` go, which is never over what the command reads."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import BinaryIO

import click

from tricluster_cli.protection import Inputs
from tricluster_cli.publishing import open_output


def output_stream(output: str) -> AbstractContextManager[BinaryIO]:
    """Standard output for `-`, otherwise a file that appears whole if the block succeeds."""
    command_inputs().check_file(output)
    return open_output(output)


def command_inputs() -> Inputs:
    """Those of the running command. Every command gives its inputs' parameters these names."""
    given = click.get_current_context().params

    def paths(*names: str) -> list[str]:
        return [given[name] for name in names if isinstance(given.get(name), str)]

    return Inputs(
        logs=given.get("logs", ()),
        tables=paths("vertices", "source_vertices", "destination_vertices"),
        results=paths("folder", "init"),
    )
