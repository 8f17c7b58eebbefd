"""Small pieces of text. Users' ids and file names must not be able to steer a terminal."""

import re
import shlex
import textwrap
from pathlib import Path

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spells out control characters, line breaks included, as Python escapes."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(folder: str | Path) -> str:
    """A path as it would be typed in a command."""
    text = str(folder)
    return printable(shlex.quote(f"./{text}" if text.startswith("-") else text))


def clipped(text: str, width: int) -> str:
    from rich.cells import cell_len, set_cell_size

    return text if cell_len(text) <= width else f"{set_cell_size(text, width - 1).rstrip()}…"


def wrapped(text: str, width: int, lead: str = "") -> list[str]:
    """Breaks only at spaces, so that a flag or a path can be copied. Later lines are indented past `lead`."""
    indent = " " * len(lead)
    return textwrap.wrap(
        text, width, initial_indent=lead, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
