"""Messages on standard error."""

import click

from tricluster_cli.explaining.words import printable


def tell(message: str) -> None:
    """Writes one line to standard error."""
    click.echo(printable(message), err=True)


def warn(message: str) -> None:
    tell(f"Warning: {message}")
