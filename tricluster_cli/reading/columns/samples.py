"""What the first values of a column are: they help where names leave a doubt."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import closing, suppress
from typing import Literal

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.options import UNIX_UNITS
from tricluster_cli.reading.table import Table
from tricluster_cli.reading.times.dates import within_the_calendar
from tricluster_cli.reading.times.layouts import MIDNIGHT, day_numbers, family_of
from tricluster_cli.reading.times.plausibility import Reals, resemblance

# A moment has a date and a time of day; a day has none, or only midnight. Both may be written as Unix time.
Kind = Literal["moment", "day", "clock", "number", "words", "other"]
_ROWS, _VOTERS = 2000, 25
_DAY_SECONDS = 86_400


def all_names(table: Table) -> list[str]:
    """The table's own columns, then those that its `key=value` folders add."""
    own = {name.casefold() for name in table.names}
    return table.names + [key for key in table.partition if key.casefold() not in own]


class Samples:
    """Of one table. Where it is not text, a column is read only once it is asked for."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._cells: dict[int, list[str]] = {}
        self._kinds: dict[int, Kind] = {}

    def fetch(self, positions: Iterable[int]) -> None:
        table = self._table
        missing = sorted(set(positions) - self._cells.keys())
        for at in missing:
            if at < len(table.names):
                self._cells[at] = [row[at] if at < len(row) else "" for row in table.sample[:_ROWS]]
            else:
                self._cells[at] = [table.partition[all_names(table)[at]] or ""]
        if not table.sample and (own := [at for at in missing if at < len(table.names)]):
            # A fault is for the real reading to report, if it is in a column that is used.
            with suppress(TriclusterError), closing(table.read(own, False)) as pieces:
                if rows := next((rows for rows in pieces if len(rows.lines)), None):
                    self._cells |= {at: _texts(rows.columns[at]) for at in own}

    def cells(self, position: int) -> list[str]:
        """Row by row, with the empty ones."""
        self.fetch([position])
        return self._cells[position]

    def numbers(self, position: int) -> Reals:
        numbers = pl.Series(self.cells(position), dtype=pl.String).cast(pl.Float64, strict=False).to_numpy()
        finite: Reals = numbers[np.isfinite(numbers)]
        return finite

    def unix_unit(self, position: int) -> str | None:
        looks = resemblance(self.numbers(position))
        return looks if looks in UNIX_UNITS else None

    def kind(self, position: int) -> Kind:
        if position not in self._kinds:
            self._kinds[position] = self._kind(position)
        return self._kinds[position]

    def _kind(self, position: int) -> Kind:
        filled = list(filter(None, self.cells(position)))
        voters = filled[:: len(filled) // _VOTERS + 1]
        votes = Counter(family_of(cell) or ("other" if re.search(r"\d", cell) else "words") for cell in voters)
        family = max(votes, key=votes.__getitem__, default="other")
        if family == "date":
            timed = (cell for cell in filled if re.search(r":|\dT\d", cell) and not re.search(MIDNIGHT, cell))
            return "moment" if any(timed) else "day"
        if family == "number":
            if unit := self.unix_unit(position):
                return "moment" if (self.numbers(position) % (_DAY_SECONDS * 1e9 / UNIX_UNITS[unit])).any() else "day"
            return "day" if resemblance(self.numbers(position)) == "%Y%m%d" else "number"
        return "clock" if family == "time" else "words" if family == "words" else "other"

    def holds_written_times(self, position: int) -> bool:
        """Dates or clocks that are not mere numbers, which could be ids."""
        filled = next(filter(None, self.cells(position)), "")
        return family_of(filled) != "number" and self.kind(position) in ("moment", "day", "clock")

    def fall_on_the_same_days(self, one: int, other: int) -> bool:
        pairs = [pair for pair in zip(self._days(one), self._days(other), strict=False) if all(pair)]
        return 2 * sum(first == second for first, second in pairs) > len(pairs)

    def is_part_of(self, number: int, moment: int) -> bool:
        """Whether one column has the year, month or day of another."""
        parts = {part for day in self._days(moment) for part in day or ()}
        numbers = self.numbers(number)
        return not len(numbers) or bool(np.isin(numbers % 100, list(parts)).mean() > 0.5)

    def _days(self, position: int) -> list[list[int] | None]:
        cells = self.cells(position)
        cells = cells[:: len(cells) // (4 * _VOTERS) + 1]
        if unit := self.unix_unit(position):
            seconds = pl.Series(cells).cast(pl.Float64, strict=False) * (UNIX_UNITS[unit] / 1e9)
            cells = _texts((seconds // _DAY_SECONDS).cast(pl.Int32, strict=False).clip(0, 10**6).cast(pl.Date))
        return [day_numbers(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell)) for cell in cells]


def _texts(column: pl.Series) -> list[str]:
    """From all over the first batch, so that a log in order of time shows more than its first minutes."""
    column = within_the_calendar(column.gather_every(len(column) // _ROWS + 1))
    try:
        return column.cast(pl.String).fill_null("").to_list()
    except pl.exceptions.PolarsError:
        return []
