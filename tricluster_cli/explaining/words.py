"""Small pieces of text. Users' ids and file names must not be able to steer a terminal."""

import math
import re
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# A space inside `2024-05-01 08:00`, `13 min 5 s` or `--bursts auto`.
_BINDING = re.compile(r"\d{4}-\d\d-\d\d \d\d:|(?:\b\d+ (?:d|h|min) )*\b[\d.]+ (?:d|h|min|s)\b|--[a-z-]+ (?:auto|\d+)\b")


def printable(text: str) -> str:
    """Spells out control characters, line breaks included, as Python escapes."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def amount(number: float, digits: int = 2) -> str:
    """In full, never as 1.2B or 4e-04: all of its whole part, and decimals as far as it needs for these digits."""
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(number)))) if number else 0
    text = f"{number:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float) -> str:
    """With one decimal, but a few is never 0.0%, nor nearly all 100.0%."""
    text = f"{share:.1%}"
    return "<0.1%" if text == "0.0%" and share > 0 else ">99.9%" if text == "100.0%" and share < 1 else text


def series(parts: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def quoted(folder: str | Path) -> str:
    """A path as it would be typed in a command."""
    text = str(folder)
    return printable(shlex.quote(f"./{text}" if text.startswith("-") else text))


def clipped(text: str, width: int) -> str:
    from rich.cells import cell_len, set_cell_size

    return text if cell_len(text) <= width else f"{set_cell_size(text, width - 1).rstrip()}…"


def wrapped(text: str, width: int, lead: str = "") -> list[str]:
    """Breaks printable text at spaces, so that a flag or a path can be copied. Later lines start past `lead`."""
    length: Callable[[str], int] = len
    if not text.isascii():
        from rich.cells import cell_len as length

    lines: list[str] = []
    bound = _BINDING.sub(lambda match: match[0].replace(" ", "\0"), text)
    for gap, word in re.findall("( *)([^ ]+)", bound):
        word = word.replace("\0", " ")
        if lines and length(lines[-1] + gap + word) <= width:
            lines[-1] += gap + word
        else:
            lines.append((" " * len(lead) if lines else lead) + word)
    return lines
