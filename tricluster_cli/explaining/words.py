"""Small pieces of text. Users' ids and file names must not be able to steer a terminal."""

import re
import shlex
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
