"""Splits one record in Python: for detection, and for the rare lines whose quotes do not follow RFC 4180."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from tricluster_cli.reading import limits
from tricluster_cli.reading.options import SPACES


class Record(NamedTuple):
    fields: list[bytes]  # as written, quotes included; padding around quotes is dropped
    end: int  # past its line feed


class OpenQuote(Exception):
    """A quoted field runs to the end of the text."""


_QUOTED = rb'"(?:[^"]++|"")*+"'


@functools.cache
def _patterns(separator: bytes) -> tuple[re.Pattern[bytes], re.Pattern[bytes]]:
    """A field with what ends it, and a field whose quote never closes."""
    if separator == SPACES.encode():
        padding = rb"[ \t]*+"
        field = rb'%s(?:(%s)|([^ \t\n"][^ \t\n]*+))(?:[ \t]*+(\n)|[ \t]++)' % (padding, _QUOTED)
    else:
        between = re.escape(separator)
        padding = rb"(?:(?!%s)[ \t])*+" % between
        bare = rb'(?!%s")(?:(?!%s)[^\n])*+' % (padding, between)
        field = rb"(?:%s(%s)%s|(%s))(?:(\n)|%s)" % (padding, _QUOTED, padding, bare, between)
    return re.compile(field), re.compile(padding + rb'"(?:[^"]++|"")*+\Z')


def record_at(text: bytes, start: int, separator: bytes) -> Record | None:
    """None if text follows a closing quote. A quote inside a bare field (5" disk) is a plain character."""
    field, unclosed = _patterns(separator)
    fields: list[bytes] = []
    while len(fields) <= limits.COLUMNS:
        match = field.match(text, start)
        if match is None:
            if unclosed.match(text, start):
                raise OpenQuote
            return None
        fields.append(match[1] or match[2])
        start = match.end()
        if match[3]:
            return Record(fields, start)
    return Record(fields, text.index(b"\n", start) + 1)


def with_doubled_quotes(line: bytes) -> bytes:
    """In place of those that a backslash escapes."""
    return re.sub(rb'(\\\\)|\\"', lambda match: match[1] or b'""', line)


def value_of(field: bytes) -> str:
    return (field[1:-1].replace(b'""', b'"') if field.startswith(b'"') else field.strip(b" \t")).decode()


def split_line(line: bytes, separator: str) -> list[str] | None:
    """The values of one line, or None if its quotes do not close."""
    if b'"' not in line:
        text = line.decode().strip(" \t") if separator == SPACES else line.decode()
        if separator == SPACES:
            return re.split(r"[ \t]+", text, maxsplit=limits.COLUMNS)
        return [value.strip(" \t") for value in text.split(separator, limits.COLUMNS)]
    try:
        record = record_at(line + b"\n", 0, separator.encode())
    except OpenQuote:
        return None
    return [value_of(field) for field in record.fields] if record else None
