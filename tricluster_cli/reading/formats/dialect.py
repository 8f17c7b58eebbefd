"""Finds the separator, the header and the first row of a delimited file from its first lines."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes.lines import is_comment
from tricluster_cli.reading.columns.names import roles_named, time_candidates
from tricluster_cli.reading.formats.declarations import Declaration, declaration_in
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
    declaration: Declaration | None = None  # the comment that gave the header
    doubt: str | None = None
    is_header_unsure: bool = False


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
    finder = Header(split, rows, options, separator)
    header = None if options.header is False else finder.find()
    if options.header is not False and (header is None or header.marked or finder.is_row(header)):
        comments = list(itertools.takewhile(lambda line: is_comment(line[1]), lines))
        declared = declaration_in(comments, separator, width)
        # Three columns are read in their order, unless the names say more.
        if declared and (width != 3 or finder.naming(Line(0, 0, declared.names, True)) >= 3):
            sample = [row.cells for row in rows if row.number > declared.line]
            return Dialect(separator, len(declared.names), declared.names, declared.line + 1, sample, False, declared)
    if header is None:
        if not rows and any(not line.marked for line in split):
            number, line = next((number, line) for number, line in lines if not is_comment(line))
            raise TriclusterError(f"{name}, line {number}: a quote is not closed in {shown(line)}.")
        first = next((line for line in split if not line.marked or may_be_row(line, separator)), None)
        return Dialect(separator, width, None, first.number, [row.cells for row in rows]) if first and rows else None
    sample = [row.cells for row in rows if row.number > header.number]
    dialect = Dialect(separator, len(header.cells), header.cells, header.next_number, sample)
    if finder.is_unsure:
        doubt = (
            f"{name}, line {header.number}: {shown(separator.join(header.cells))} was taken for the header. "
            "If it is a row, give --no-header; if not, --header."
        )
        dialect = replace(dialect, doubt=doubt, is_header_unsure=True)
    # Where some rows are as wide as the header, the others are bad rows.
    some_fit = any(len(line.cells) == len(header.cells) for line in body[:VOTERS] if line.number > header.number)
    return _matched(name, dialect, header.cells, some_fit) if sample else dialect


def _matched(name: str, dialect: Dialect, names: list[str], some_fit: bool) -> Dialect:
    """Lines up a header with rows of another width."""
    sample, width = dialect.sample, len(dialect.sample[0])
    if len(names) == width + 1 and not names[-1]:
        return replace(dialect, width=width, header=names[:-1])
    if len(names) == width - 1 and sum(bool(row[-1]) for row in sample) <= len(sample) / 20:
        return replace(dialect, width=width, header=[*names, ""], trailing_separator=True)
    if len(names) >= width or len(sample) < 2:
        return dialect
    if len(names) == width - 1 and _has_row_names(name, names, sample):
        return replace(dialect, width=width, header=["", *names])
    if some_fit:
        return dialect
    unnamed = [f"column_{position + 1}" for position in range(len(names), width)]
    doubt = (
        f"{name}: the header has {len(names)} names for {width} columns, and they were given to the first ones. "
        "If a value holds the separator, it needs quotes."
    )
    return replace(dialect, width=width, header=names + unnamed, doubt=dialect.doubt or doubt)


def _has_row_names(name: str, names: list[str], sample: list[list[str]]) -> bool:
    """R writes them before each row, and no name above them. They are distinct, and most often the rows' numbers."""
    firsts = [row[0] for row in sample]
    if firsts == [str(number) for number in range(1, len(firsts) + 1)]:
        return True
    if len(set(firsts)) < len(firsts):
        return False
    times = time_candidates(dict(enumerate(names)))
    left, right = (all(looks_like_time(row[at + shift]) for row in sample[:5] for at in times) for shift in (0, 1))
    if left == right and all(map(NUMBER.fullmatch, firsts)) and firsts == sorted(firsts, key=lambda n: (len(n), n)):
        raise TriclusterError(
            f"{name}: the header has one name too few, for the first column or the last. Add it, "
            "or give positions with --no-header --skip-bad-rows."
        )
    return right and not left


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
        # Spaces are also found inside values, so any other separator that fits goes before them.
        fits = width >= 3 and (has_header or any(looks_like_time(cell) for row in rows[-5:] for cell in row))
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
