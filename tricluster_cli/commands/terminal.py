"""Messages on standard error."""

import shutil
from typing import TextIO

import click

from tricluster_cli.explaining.words import printable

_WIDTH_IN_A_PIPE = 120


def tell(message: str) -> None:
    """Writes one line to standard error."""
    click.echo(printable(message), err=True)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def width_of(stream: TextIO) -> int:
    return shutil.get_terminal_size().columns if stream.isatty() else _WIDTH_IN_A_PIPE
