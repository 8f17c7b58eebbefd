"""Messages on standard error."""

import contextlib
import os
import sys
from typing import TextIO

import click

from tricluster_cli.explaining.words import printable, wrapped

_USUAL_WIDTH, _NARROWEST, _WIDEST = 80, 40, 120


def tell(message: str) -> None:
    """Writes one line to standard error. A terminal gets it broken at spaces, unless it is indented."""
    lines = [printable(message)]
    if sys.stderr is not None and sys.stderr.isatty() and not message.startswith(" "):
        lines = wrapped(lines[0], width_of(sys.stderr))
    click.echo("\n".join(lines), err=True)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def width_of(stream: TextIO) -> int:
    """COLUMNS, or else the terminal's. A pipe gets 80, since a pager or a mail is often behind it."""
    width = 0
    with contextlib.suppress(ValueError):
        width = int(os.environ.get("COLUMNS", ""))
    with contextlib.suppress(OSError, ValueError, AttributeError):  # it is no terminal, or closed
        width = width or os.get_terminal_size(stream.fileno()).columns
    return min(max(width or _USUAL_WIDTH, _NARROWEST), _WIDEST)


def print_lines(lines: list[str]) -> None:
    """On standard output. A terminal that is not UTF-8 gets escapes for what it cannot draw."""
    if lines:
        encoding = sys.stdout.encoding or "utf-8"
        click.echo("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding))
