"""What a user can say about a log. Light to import: the command line needs it for --help."""

from __future__ import annotations

import codecs
import math
import re
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Literal

from tricluster_cli.edge_log import Cycle
from tricluster_cli.errors import TriclusterError

EDGE_ROLES = ("source", "destination", "time")
CYCLES = ("day", "week", "year")
AxisKind = Literal["category", "measure"]
AXIS_KINDS: tuple[AxisKind, ...] = ("category", "measure")
MOST_AXES = 8
SPARE_AXIS = "weekday"  # that --auto tries
AUTO = "auto"  # as the gap of bursts
SPACES = " "  # as a separator: any run of spaces and tabs
UNIX_UNITS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}  # nanoseconds in each
SPREADSHEET = "spreadsheet"  # as a time format: serial dates
DATE_ORDERS = ("day-first", "month-first", "year-first")
DECIMAL_MARKS = {"decimal-point": ".", "decimal-comma": ","}

_DURATION_UNITS = {
    spelling: nanoseconds
    for nanoseconds, spellings in (
        (1, "ns"),
        (10**3, "us µs"),
        (10**6, "ms"),
        (10**9, "s sec second seconds"),
        (60 * 10**9, "m min minute minutes"),
        (3600 * 10**9, "h hour hours"),
        (86400 * 10**9, "d day days"),
        (7 * 86400 * 10**9, "w week weeks"),
    )
    for spelling in spellings.split()
}
_DURATION_PART = re.compile(r"([0-9]{1,20}(?:\.[0-9]{1,20})?|\.[0-9]{1,20}) *([a-zµ]+) *")
_BARE_NUMBER = re.compile(r"(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?")
_LONGEST_DURATION = 36500 * _DURATION_UNITS["d"]
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES}


class OptionError(TriclusterError):
    """An option that is wrong whatever the log holds."""


@dataclass(frozen=True)
class ReadOptions:
    """The fields are named as the flags, and None means "detect it". A column is a name, or a position from 1."""

    source: str | int | None = None
    destination: str | int | None = None
    time: str | int | None = None
    weight: str | int | None = None
    weight_unit: float | None = None
    split_on: str | None = None
    null: list[str] | None = None
    undirected: bool = False
    bursts: str | None = None  # a duration, a plain number or "auto"
    cycle: Cycle | None = None
    resolution: str | None = None  # a duration, such as "15m"
    time_format: str | None = None
    timezone: str | None = None
    separator: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_bad_rows: bool = False
    category: list[str | int] | None = None
    measure: list[str | int] | None = None
    end_time: str | int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "null", sorted(set(self.null or ())) or None)
        for kind in AXIS_KINDS:
            object.__setattr__(self, kind, list(getattr(self, kind) or ()) or None)
        _check_axes([name for name, _ in self.axes])
        if self.weight_unit is not None and not 0 < self.weight_unit < math.inf:
            raise OptionError(f"--weight-unit must be a number above zero, not {self.weight_unit:g}.")
        if self.split_on is not None:
            object.__setattr__(self, "split_on", _SEPARATOR_NAMES.get(self.split_on, self.split_on))
            if not self.split_on:
                raise OptionError("--split-on cannot be empty.")
        if self.bursts is not None:
            if self.weight is not None:
                raise OptionError("--bursts joins single rows, so it goes without --weight, whose rows stand for many.")
            if self.bursts != AUTO:
                gap_in(self.bursts)
        if self.cycle is not None and self.cycle not in CYCLES:
            raise OptionError(f"--cycle is day, week or year, not {self.cycle!r}.")
        if self.resolution is not None:
            nanoseconds_in(self.resolution)
        if self.time_format is not None:
            _check_time_format(self.time_format)
        if self.separator is not None:
            object.__setattr__(self, "separator", _SEPARATOR_NAMES.get(self.separator, self.separator))
            if not self.separator or set(self.separator) & set('"\r\n\0'):
                raise OptionError("--separator cannot be empty, or hold a quote or a line break.")
        if self.encoding is not None:
            _check_encoding(self.encoding)

    @property
    def axes(self) -> list[tuple[str, AxisKind]]:
        """The name and kind of each further axis, in the order that a result has them."""
        return [(str(column), kind) for kind in AXIS_KINDS for column in getattr(self, kind) or ()]

    def check_complete(self) -> None:
        """For a log that is read by these options alone, with no model to lend it a column."""
        if self.weight_unit is not None and self.weight is None:
            raise OptionError("--weight-unit needs --weight, the column that it divides.")
        if self.end_time is not None and "duration" not in (str(name).casefold() for name in self.measure or ()):
            raise OptionError("--end-time is for --measure duration. For the end time itself, give --measure COL.")


FILE_FORM = ("separator", "encoding", "header")
INHERITED = tuple(field.name for field in fields(ReadOptions) if field.name not in (*EDGE_ROLES, "cycle"))


@dataclass(frozen=True)
class Overrides(ReadOptions):
    """For a log that is read as a model's was: the options that differ, and those that it goes `without`."""

    without: frozenset[str] = frozenset()  # of INHERITED


@dataclass(frozen=True)
class WithSpareAxis(ReadOptions):
    """The last category is SPARE_AXIS, which the user has not asked for. So times without dates are no error."""


def nanoseconds_in(duration: str) -> int:
    """Reads `90s`, `1.5h` or `1h30m`. A bare number is in seconds."""
    text = duration.strip()
    text += "s" if re.fullmatch(r"[0-9.]+", text) else ""
    parts = _DURATION_PART.findall(text)
    if not parts or _DURATION_PART.sub("", text) or any(unit not in _DURATION_UNITS for _, unit in parts):
        raise OptionError(f"{duration!r} is not a duration such as 90s, 10m or 2h (units: ns, us, ms, s, m, h, d, w).")
    nanoseconds = int(sum(Fraction(number) * _DURATION_UNITS[unit] for number, unit in parts))
    if not 0 < nanoseconds <= _LONGEST_DURATION:
        raise OptionError(f"The duration {duration!r} must be above zero and at most 100 years.")
    return nanoseconds


def is_bare_number(text: str) -> bool:
    return bool(_BARE_NUMBER.fullmatch(text.strip()))


def gap_in(text: str) -> float:
    """Of `--bursts`: a duration in seconds, or a bare number as it is. A whole one is an exact integer."""
    try:
        if is_bare_number(text) and math.isfinite(float(text)):
            gap = Fraction(text.strip())
        else:
            gap = Fraction(0 if re.fullmatch("0+ *(?:ns|us|ms|s|m|h|d|w)", text) else nanoseconds_in(text), 10**9)
    except OptionError:
        raise OptionError(
            f"--bursts takes auto, a duration such as 90s or 2h, or a number from 0, not {text!r}."
        ) from None
    return int(gap) if gap.denominator == 1 else float(gap)


def duration_text(seconds: float) -> str:
    """As a flag takes it: 2h50m40s."""
    left, text = Fraction(str(seconds)), ""
    for unit in "dhm":
        whole, left = divmod(left, _DURATION_UNITS[unit] // 10**9)
        text += f"{whole}{unit}" if whole else ""
    return text + (f"{float(left):.9f}".rstrip("0").rstrip(".") + "s" if left or not text else "")


def _check_axes(names: list[str]) -> None:
    if len(names) > MOST_AXES:
        raise OptionError(f"--category and --measure make {len(names)} further axes, and {MOST_AXES} is the limit.")
    if "time" in names:
        raise OptionError("A further axis cannot be named time, as the first axis is. Give the column's position.")
    for index, name in enumerate(names):
        if name.casefold() in map(str.casefold, names[:index]):
            raise OptionError(f"The further axis {name!r} is given twice.")


def _check_time_format(time_format: str) -> None:
    if "%" not in time_format and time_format not in (*UNIX_UNITS, *DECIMAL_MARKS, *DATE_ORDERS, SPREADSHEET):
        raise OptionError(
            f"--time-format {time_format!r} is not a pattern such as '%d/%m/%Y %H:%M', a unit of Unix time "
            "(s, ms, us, ns), spreadsheet, day-first, month-first, year-first, decimal-point or decimal-comma."
        )


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)  # also refuses the codecs that are not for text, such as zlib
        codecs.getincrementaldecoder(encoding)
    except (LookupError, ValueError):
        raise OptionError(f"--encoding {encoding!r} is unknown. Usual ones are utf-8, utf-16 and cp1252.") from None
