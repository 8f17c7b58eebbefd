"""Finds the separator, the header and the first row of a delimited file from its first lines."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes.lines import is_comment
from tricluster_cli.reading.columns.names import roles_named
from tricluster_cli.reading.formats.fields import OpenQuote, record_at, split_line, value_of
from tricluster_cli.reading.formats.header import TITLE_LINES, VOTERS, Header, Line, may_be_row
from tricluster_cli.reading.options import SPACES, ReadOptions
from tricluster_cli.reading.table import check_width, shown
from tricluster_cli.reading.times.layouts import NUMBER, family_of, looks_like_time

_SEPARATORS = ("\t", ";", "|", ",", "::", SPACES)  # the first wins a tie
Lines = list[tuple[int, bytes]]


@dataclass(frozen=True)
class Dialect:
    separator: str
    width: int
    header: list[str] | None
    first_line: int  # the lines before it are the title, comments and the header
    sample: list[list[str]]
    trailing_separator: bool = False  # the rows end in one, and the header does not


def detect_dialect(name: str, lines: Lines, options: ReadOptions) -> Dialect | None:
    """None if there is nothing but comments."""
    separator = options.separator
    if hint := re.fullmatch(rb'"?sep=([^"])"?[ ,;\t]*', lines[0][1], re.IGNORECASE):  # as Excel writes and reads it
        separator, lines = separator or hint[1].decode(), lines[1:]
    separator = separator or _detect_separator(name, lines)
    split = _split(lines, separator)
    body = _body(split, separator)
    width = _usual_width(body[: 10 * VOTERS])
    check_width(name, max(width, len(body[0].cells) if body else 0))
    rows = [line for line in body if len(line.cells) == width]
    header = None if options.header is False else Header(split, rows, options, separator).find()
    if header is None:
        if not rows and any(not line.marked for line in split):
            number, line = next((number, line) for number, line in lines if not is_comment(line))
            raise TriclusterError(f"{name}, line {number}: a quote is not closed in {shown(line)}.")
        first = next((line for line in split if not line.marked or may_be_row(line, separator)), None)
        return Dialect(separator, width, None, first.number, [row.cells for row in rows]) if first and rows else None
    sample = [row.cells for row in rows if row.number > header.number]
    names, trailing = header.cells, False
    if sample and len(names) == width - 1:
        if sum(bool(row[-1]) for row in sample) <= len(sample) / 20:
            names, trailing = [*names, ""], True
        elif len(sample) > 1 and all(row[0] == str(number) for number, row in enumerate(sample, 1)):
            names = ["", *names]  # the row names of R
    elif sample and len(names) == width + 1 and not names[-1]:
        names = names[:-1]
    return Dialect(separator, len(names), names, header.next_number, sample, trailing)


def _split(lines: Lines, separator: str) -> list[Line]:
    """A quoted field may go on over the next few lines."""
    found: list[Line] = []
    index = 0
    while index < len(lines):
        number, text = lines[index]
        cells, count = split_line(text, separator), 1
        if cells is None and len(text) < 1 << 16:
            joined = b"\n".join(line for _, line in lines[index : index + 50]) + b"\n"
            try:
                if record := record_at(joined, 0, separator.encode()):
                    cells, count = [value_of(field) for field in record.fields], joined.count(b"\n", 0, record.end)
            except OpenQuote:
                pass
        index += count
        if cells is None or any(cells):
            found.append(Line(number, lines[index - 1][0] + 1, cells or [], is_comment(text)))
    return found


def _body(lines: list[Line], separator: str) -> list[Line]:
    """The lines that may be rows. Marked ones count only if they have the width of the others, or there are none."""
    plain = [line for line in lines if line.cells and not line.marked]
    width = _usual_width(plain)
    return [
        line
        for line in lines
        if line.cells and (not line.marked or (width in (0, len(line.cells)) and may_be_row(line, separator)))
    ]


def _usual_width(lines: list[Line]) -> int:
    widths = Counter(len(line.cells) for line in lines)
    return max(widths, key=lambda width: (width > 1, widths[width]), default=0)


def _detect_separator(name: str, lines: Lines) -> str:
    voters = [line for line in lines if not is_comment(line[1])][:VOTERS]
    if len(voters) < 3:
        voters = lines[-VOTERS:]
    scores: dict[str, tuple[bool, bool, bool, float]] = {}
    tables: dict[str, list[list[str]]] = {}
    for separator in _SEPARATORS:
        if separator != SPACES and not any(separator.encode() in line for _, line in voters):
            continue
        split = _split(voters, separator)
        body = _body(split, separator) or split
        width = _usual_width(body)
        if width < 2:
            continue
        rows = tables[separator] = [line.cells for line in body if len(line.cells) == width]
        share = len(rows) / max(len(body), sum(not line.marked for line in split))
        has_header = any(_names_roles(line.cells) for line in split[:TITLE_LINES])
        has_time = any(any(map(looks_like_time, row)) for row in rows[-5:])
        # Spaces are also found inside values, so any other separator that fits goes before them.
        fits = width >= 3 and (has_time or has_header)
        scores[separator] = (fits and has_header, fits, separator != SPACES and share >= 0.5, share)
    if not scores:
        if all(is_comment(line) for _, line in voters):
            return ","
        number, line = next(voter for voter in voters if not is_comment(voter[1]))
        raise TriclusterError(f"{name}, line {number}: no separator found in {shown(line)}. Name it with --separator.")
    if len(scores) > 1 and SPACES in scores and scores[SPACES][3] < 0.5:
        del scores[SPACES]
    best = max(scores, key=scores.__getitem__)
    if best == "\t" and _spaces_part_numbers(tables["\t"]):
        return SPACES
    rivals = [other for other in scores if scores[other] == scores[best] and other != best]
    if rivals and scores[best][1] and not scores[best][0] and not _has_decimal_commas(tables[best], rivals):
        raise TriclusterError(f"{name}: the separator may be {best!r} or {rivals[0]!r}. Choose with --separator.")
    return best


def _names_roles(cells: list[str]) -> bool:
    return len(cells) >= 3 and sum(map(looks_like_time, cells[:3])) < 2 and roles_named(cells) >= 2


def _spaces_part_numbers(rows: list[list[str]]) -> bool:
    """Some collections write `1 2<tab>1<tab>1133377860`."""
    return all(" " in "".join(row) and all(map(NUMBER.fullmatch, " ".join(row).split())) for row in rows)


def _has_decimal_commas(rows: list[list[str]], rivals: list[str]) -> bool:
    return rivals == [","] and all("," not in cell or family_of(cell) for row in rows for cell in row)
