"""Text for a terminal: users' ids and file names must not be able to steer it."""

import re

import click

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spells out control characters, line breaks included, as Python escapes."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def tell(message: str) -> None:
    """Writes one line to standard error."""
    click.echo(printable(message), err=True)


def warn(message: str) -> None:
    tell(f"Warning: {message}")
