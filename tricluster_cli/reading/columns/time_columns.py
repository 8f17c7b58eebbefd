"""Finds the time among named columns: in one of them, or in a date and a clock, or in a year, a month and so on."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tricluster_cli.reading.columns import names as naming
from tricluster_cli.reading.columns.samples import Samples
from tricluster_cli.reading.table import shown
from tricluster_cli.reading.times.parts import CLOCK_UNITS, DATE_UNITS
from tricluster_cli.reading.times.plausibility import resemblance

Columns = tuple[int, ...]


class Found(NamedTuple):
    rivals: list[Columns]  # the time, if there is just one
    doubt: str | None = None


def find_time(names: dict[int, str], samples: Samples) -> Found:
    return _Search(names, samples).find()


class _Search:
    def __init__(self, names: dict[int, str], samples: Samples) -> None:
        self.names, self.samples = names, samples
        self.best = naming.time_candidates(names)

    def find(self) -> Found:
        kind, best = self.samples.kind, self.best
        if len(self.names) == len(best) == 1:
            return Found([(best[0],)])
        self.samples.fetch(best)
        if moments := [at for at in best if kind(at) == "moment"]:
            return Found([(at,) for at in moments])
        best = [at for at in best if kind(at) != "words"] or best
        if len(best) == 1 and kind(best[0]) == "other":  # in a layout that only --time-format can read
            return Found([(best[0],)])
        self.samples.fetch(self.names)
        days = [at for at in best if kind(at) == "day"]
        # A number such as a step or a second is the whole time, unless it is a clock or a part of a date.
        wholes = [at for at in best if kind(at) != "words" and not self._is_part(at)]
        if wholes and not any(self._is_part(at) for at in best):
            return Found([(at,) for at in best], self._unused_date(best[0]))
        moments = [at for at in self._of_kind("moment") if not naming.is_bookkeeping(self.names[at])]
        if days:
            moments = [at for at in moments if self.samples.fall_on_the_same_days(days[0], at) and not self._ends(at)]
        elif any(kind(at) == "clock" for at in best):
            moments = []
        elif best:
            moments = [at for at in moments if not self._ends(at) and naming.is_time_name(self.names[at])]
            for part in (at for at in best if self._unit(at) in DATE_UNITS):
                moments = [at for at in moments if self.samples.is_part_of(part, at)]
        if moments:
            return Found([(at,) for at in self._first_named(moments)])
        return self._in_parts(best, days, wholes)

    def _in_parts(self, best: list[int], days: list[int], wholes: list[int]) -> Found:
        dates: list[Columns] = [(at,) for at in self._first_named(days or self._of_kind("day"))]
        if not days and not any(naming.is_time_name(self.names[at]) for (at,) in dates):
            numbered = self._numbered(DATE_UNITS, 2)
            if dates and not numbered and len(best) == 1 and self.samples.kind(best[0]) == "number":
                alone = (best[0],)  # neither the date's name nor a mere number is proof enough
                return Found([alone], self._half_of_a_time(dates[0], alone, alone) if self._is_clock(best[0]) else None)
            dates = numbered or dates
        if not dates and len(best) == 1 and self._is_clock(best[0]):
            return Found([(best[0],)], self._unread_date(best[0]))
        if not dates:
            return Found(
                [run for run in self._numbered(CLOCK_UNITS, 2) if set(best) <= set(run)] or [(at,) for at in best]
            )
        if any(naming.is_plain_time(self.names[at]) for at in wholes):  # it may be a clock in some other unit
            return Found([*dates, *((at,) for at in wholes)])
        clocks = [at for at in self.names if self._is_clock(at) and not self._ends(at)]
        clocks = clocks or [at for at in best if self._is_clock(at)]
        found, doubt = [], None
        for date in dates:
            own = [at for at in clocks if at in best or naming.is_clock_of(self.names[at], self.names[date[0]])]
            has_day = len(date) != 2
            for clock in self._first_named(own) if has_day else []:
                found.append(date + next((run for run in self._numbered(CLOCK_UNITS, 1) if run[0] == clock), (clock,)))
            if not (own and has_day):
                found.append(date)
                doubt = self._half_of_a_time(date, (clocks[0],), date) if clocks else None
        return Found(found, doubt)

    def _unused_date(self, number: int) -> str | None:
        """A number below a day's seconds, beside a date, may well count from midnight."""
        dates = [at for at in self._of_kind("day") if naming.is_time_name(self.names[at])]
        numbers = self.samples.numbers(number)
        if dates and len(numbers) and numbers.max() <= 240_000:
            return self._half_of_a_time((dates[0],), (number,), (number,))
        return None

    def _unread_date(self, clock: int) -> str | None:
        """Such as a month and a day without a year, which only a pattern can join to the clock."""
        date = tuple(
            at
            for at, name in self.names.items()
            if (self._unit(at) in DATE_UNITS or "date" in naming.words_of(name))
            and naming.may_be_moment(name)
            and self.samples.kind(at) != "words"
            and at != clock
        )
        return self._half_of_a_time(date, (clock,), (clock,), " with its --time-format") if date else None

    def _half_of_a_time(self, date: Columns, clock: Columns, taken: Columns, more: str = "") -> str:
        both, alone = (shown("+".join(self.names[at] for at in columns)) for columns in (date + clock, taken))
        return (
            f"the time is {alone} alone. If {shown(self.names[clock[0]])} is the clock, give --time {both}{more}; "
            f"if not, --time {alone}."
        )

    def _of_kind(self, kind: str) -> list[int]:
        """Numbers count only under the name of a time, since an id may look like any."""
        return [
            at
            for at, name in self.names.items()
            if naming.may_be_moment(name)
            and self.samples.kind(at) == kind
            and (naming.is_time_name(name) or self.samples.holds_written_times(at))
        ]

    def _first_named(self, positions: Iterable[int]) -> list[int]:
        return naming.best_times({at: self.names[at] for at in positions})

    def _ends(self, position: int) -> bool:
        return naming.marks_the_end(self.names[position])

    def _unit(self, position: int) -> str | None:
        return naming.unit_of(self.names[position])

    def _is_part(self, position: int) -> bool:
        is_date_part = self._unit(position) in DATE_UNITS or self.samples.kind(position) == "day"
        return is_date_part or self._is_clock(position)

    def _is_clock(self, position: int) -> bool:
        name, kind = self.names[position], self.samples.kind(position)
        if not naming.may_be_moment(name) or kind not in ("clock", "number"):
            return False
        if kind == "clock":
            return True
        numbers = self.samples.numbers(position)
        looks = resemblance(numbers)
        if self._unit(position) == "hour":
            return looks in ("%H", "%H%M")
        is_long = looks == "%H%M%S" and len(np.unique(numbers)) > 5
        return naming.is_time_name(name) and not self._unit(position) and (looks == "%H%M" or is_long)

    def _numbered(self, units: tuple[str, ...], least: int) -> list[Columns]:
        """Columns named for the first units, and alike otherwise: start_year, start_month, start_day."""
        groups: dict[tuple[str, ...], dict[str, int]] = {}
        for at, name in self.names.items():
            unit = self._unit(at)
            if unit in units and (self.samples.kind(at) == "number" or unit == "month"):
                groups.setdefault(naming.group_of(name), {}).setdefault(unit, at)
        runs = {}
        for group in groups.values():
            count = next((index for index, unit in enumerate(units) if unit not in group), len(units))
            if count >= least and naming.may_be_moment(self.names[group[units[0]]]):
                runs[group[units[0]]] = tuple(group[unit] for unit in units[:count])
        return [runs[first] for first in self._first_named(runs)]
