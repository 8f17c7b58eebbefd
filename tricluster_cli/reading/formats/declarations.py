"""Comments that declare a log's columns, as Zeek and web servers write them: `#fields`, `#Fields:`, `# columns:`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from tricluster_cli.reading.formats.fields import split_line
from tricluster_cli.reading.options import SPACES

_DECLARATION = re.compile(rb"(?im)^(?:[#%][ \t]*(fields|columns) ?[:=][ \t]*|#(fields)[ \t,;|])(.+)$")
_EMPTY = re.compile(rb"#(?:unset|empty)_field[ \t,;|](.+)")


class Declaration(NamedTuple):
    line: int
    names: list[str]
    empty: list[str]  # the texts that stand for no value


def declaration_in(comments: list[tuple[int, bytes]], separator: str, width: int) -> Declaration | None:
    """The last one that names `width` columns, or any number if that is 0."""
    for number, line in reversed(comments):
        if (match := _DECLARATION.match(line)) and (names := _names(match[3], separator, width)):
            empty = sorted({found[1].decode() for _, other in comments if (found := _EMPTY.match(other))})
            return Declaration(number, names, empty or (["-"] if (match[1] or match[2]).lower() == b"fields" else []))
    return None


def other_declarations(text: bytes, names: list[str], separator: str) -> Iterator[int]:
    """The lines, from 0, that name the columns anew: joined files and restarted servers repeat the declaration."""
    if b"#" in text or b"%" in text:
        for match in _DECLARATION.finditer(text):
            if _names(match[3], separator, len(names)) != names:
                yield text.count(b"\n", 0, match.start())


def _names(text: bytes, separator: str, width: int) -> list[str] | None:
    """They need not be parted as the rows are."""
    splits = (split_line(text, between) for between in (separator, ",", SPACES))
    return next((names for names in splits if names and len(names) > 2 and width in (0, len(names))), None)
