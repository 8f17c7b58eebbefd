"""Tells the header of a delimited file from the title and comments above it, and from the rows below."""

from __future__ import annotations

import re
from typing import NamedTuple

from tricluster_cli.reading.columns.choice import ROLES, named
from tricluster_cli.reading.columns.names import roles_named
from tricluster_cli.reading.options import SPACES, ReadOptions
from tricluster_cli.reading.times.layouts import NUMBER, looks_like_time

VOTERS = 100  # lines that choose the separator and the kind of each column
TITLE_LINES = 50
_NO_NAME = re.compile(r"(?i)[0-9].*|\W+|n/?a[nt]?|#n/a|null|none|nil|\\n|unknown|missing|invalid.*")


class Line(NamedTuple):
    number: int
    next_number: int
    cells: list[str]  # none, if its quotes are broken
    marked: bool


def may_be_row(line: Line, separator: str) -> bool:
    """Of a line that starts with # or %. Among spaces, a mark that stands alone is no id."""
    if not line.cells or (separator == SPACES and not line.cells[0].strip("#%")):
        return False
    return len(line.cells) >= 3 and any(map(looks_like_time, line.cells[1:]))


class Header:
    def __init__(self, lines: list[Line], rows: list[Line], options: ReadOptions, separator: str) -> None:
        self.lines, self.rows, self.forced, self.separator = lines, rows, options.header, separator
        self.wanted = [column for role in ROLES if isinstance(column := getattr(options, role), str)]
        self.time = options.time if isinstance(options.time, str) and not options.time.isdigit() else None
        self.width = len(rows[0].cells) if rows else 0
        voters = [row.cells for row in rows[: VOTERS + TITLE_LINES][-VOTERS:]]
        voters = voters[1:] or voters
        self.is_unsure = False  # the line that was found may be a row whose time is unreadable
        self.typed = [
            position
            for position in range(self.width)
            if 2 * sum(looks_like_time(row[position]) for row in voters) >= len(voters)
        ]

    def find(self) -> Line | None:
        above: list[Line] = []  # all that comes before the first sure row
        for line in self.lines:
            if self.is_row(line) or sum(not other.marked for other in above[-2 * TITLE_LINES :]) >= TITLE_LINES:
                break
            above = [*above[-4 * TITLE_LINES :], line]
        first_row = next((line for line in self.lines if not above or line.number > above[-1].number), None)
        plain = [line for line in above if not line.marked and line.cells]
        commented = [self._uncommented(line) for line in above if line.marked and line.cells]
        fitting = [line for line in plain + commented if len(line.cells) == self.width or not self.rows]
        # Titles are prose, so the best named line is the header. Of equals, the last.
        for lines, least in (fitting, 2), (plain, 2):
            best = max(reversed(lines), key=lambda line: (self.naming(line), not line.marked), default=None)
            if best and self.naming(best) >= least and not self._recurs(best):
                return best
        full = [line for line in plain if len(line.cells) == self.width] or [
            line for line in plain[-1:] if len(line.cells) >= 3
        ]
        if full:
            best = max(full, key=lambda line: sum(map(bool, line.cells)))
            if self.forced or self._is_names(best):
                self.is_unsure = not (self.forced or self.naming(best)) and len(self.typed) <= self.width - 2
                return best
        if first_row and (self.forced or (not plain and self._is_numbering(first_row))):
            return first_row
        if first_row and not plain and self.naming(first_row) >= 3 and not self._recurs(first_row):
            return first_row  # some of the other columns are named by numbers
        return None

    def is_row(self, line: Line) -> bool:
        if len(line.cells) != self.width or (line.marked and not may_be_row(line, self.separator)):
            return False
        return bool(self.typed) and 2 * sum(looks_like_time(line.cells[at]) for at in self.typed) > len(self.typed)

    def _uncommented(self, line: Line) -> Line:
        first = line.cells[0].lstrip("#% \t")
        if not first and (self.separator == SPACES or len(line.cells) > self.width > 0):
            return line._replace(cells=line.cells[1:])
        return line._replace(cells=[first or line.cells[0], *line.cells[1:]])

    def naming(self, line: Line) -> int:
        """How well a line names the roles."""
        asked = sum(bool(named(line.cells, name)) for name in self.wanted if not name.isdigit())
        return roles_named(line.cells) + 2 * asked

    def _recurs(self, line: Line) -> bool:
        """A name does not come back as a value of its own column, except in a repeated header."""
        if self.time and set(named(line.cells, self.time)) & set(self.typed):
            return False  # no row has that name for its time
        later = [row for row in self.rows if row.number > line.number]
        recurring = sum(
            bool(cell) and any(row.cells[at] == cell and self.is_row(row) for row in later)
            for at, cell in enumerate(line.cells[: min(self.width, 50)])
        )
        return recurring > 0 and (self.naming(line) < 3 or recurring > 1)

    def _is_names(self, line: Line) -> bool:
        """Otherwise it is a first row with an empty or unreadable time, which must not vanish as a header."""
        cells = [line.cells[at] for at in self.typed if 0 < at < len(line.cells)]
        typed = [line.cells[at] for at in self.typed if at < len(line.cells)]
        if typed and all(map(_NO_NAME.fullmatch, typed)) and not self.naming(line):
            return False
        return all(cells) and not any(map(looks_like_time, line.cells)) and not self._recurs(line)

    def _is_numbering(self, line: Line) -> bool:
        """The 0, 1, 2 that pandas writes, above a column that holds no numbers."""
        others = [row.cells for row in self.rows[1:VOTERS]]
        return (
            line.cells == [str(position) for position in range(self.width)]
            and bool(others)
            and any(all(not NUMBER.fullmatch(row[at]) for row in others) for at in range(self.width))
        )
