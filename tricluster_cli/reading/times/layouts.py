"""The ways to write a date or a time. One value gives an exact pattern for all the values of its shape."""

from __future__ import annotations

import functools
import re
from typing import Literal, NamedTuple

Family = Literal["number", "date", "time"]
Order = Literal["day", "month", "year"]  # what comes first in 01/02/03
ORDERS: tuple[Order, ...] = ("day", "month", "year")
MIDNIGHT = r"(?i)[ T]+(?:0?0:00(?::00(?:\.0+)?)?(?: ?AM)?|12:00(?::00)? ?AM) ?(?:Z|UTC|[+-][0-9]{2}:?(?:[0-9]{2})?)?$"

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?|[+-]?[0-9]{1,3}(?:[.,][0-9]+){2,}")
MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?"
_MONTH = rf"(?:(?P<month_name>{_MONTHS}|nov(?:ember)?|dec(?:ember)?)|(?P<sept>sep)t)\.?"
_WEEKDAY = r"(?:(?P<weekday>(?:mon|fri|sun)(?:day)?|tue(?:sday)?|wed(?:nesday)?|thu(?:rsday)?|sat(?:urday)?),? +)?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_SECONDS = r"(?P<second>\d\d)(?:(?:[.,]|:(?=\d{3}(?!\d)))(?P<fraction>\d{1,18}))?"
_CLOCK = rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::{_SECONDS})?(?:[ \u202f\xa0]?(?P<half>[ap]m))?"
_OFFSET = r"z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?[0-5]\d)?"
_ZONE_NAME = r"(?: \([\w +:-]{1,40}\)|(?<=\d) [a-z]{3,5})?"  # which adds nothing to the offset before it
_ZONE = rf"(?: ?(?P<zone>{_OFFSET}){_ZONE_NAME})?"
# Elsewhere these letters are ambiguous, but the standard for mail defines them.
_MAIL_ZONES = {"ut": 0, "edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
_THEN_CLOCK = rf"(?:(?:t|,?[ \xa0]+(?:at )?|[:_]){_CLOCK}{_ZONE})?"
_FORMS = (
    rf"(?P<year>\d{{4}})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?){_THEN_CLOCK}",
    rf"(?P<first>\d\d?)([-/.])(?P<other>\d\d?)\2(?P<year>\d{{4}}|\d\d){_THEN_CLOCK}",
    _CLOCK,
    r"(?P<year>\d{4})-(?P<month>\d\d)",
    rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)t(?P<hour>\d\d)(?P<minute>\d\d)(?:{_SECONDS})?{_ZONE}",
    rf"{_WEEKDAY}{_DAY}\.?[-/ ]?{_MONTH},?[-/ ]?(?P<year>\d{{4}}|\d\d){_THEN_CLOCK}",
    rf"{_WEEKDAY}{_MONTH}[-/ ] ?{_DAY},?[-/ ](?P<year>\d{{4}}){_THEN_CLOCK}",
    rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}{_THEN_CLOCK}",
    rf"{_WEEKDAY}{_MONTH} +{_DAY} {_CLOCK}{_ZONE} (?P<year>\d{{4}})",
    rf"(?=[a-z]{{3}},){_WEEKDAY}{_DAY} {_MONTH} (?P<year>\d{{4}}) {_CLOCK} (?P<zone>{'|'.join(_MAIL_ZONES)})",
)
_DIRECTIVES = {"month": "%m", "day": "%d", "first": "%d", "other": "%m", "minute": "%M", "second": "%S", "half": "%p"}


class Layout(NamedTuple):
    pattern: str  # for strptime; day first where the order is open
    shape: str  # a regular expression, stricter than strptime, which would read 24 as the year 24
    family: Family
    has_clock: bool
    offset: int | None  # in seconds
    possible_orders: tuple[Order, ...]  # none, where the order is plain
    fraction_digits: int

    @property
    def orders(self) -> dict[Order, str]:
        """The pattern for each way to read 01/02/2020 or 01/02/03."""
        swaps = {"day": r"%d\1%m\1\2", "month": r"%m\1%d\1\2", "year": r"\2\1%m\1%d"}
        return {order: re.sub(r"%d(.)%m.(%[yY])", swaps[order], self.pattern) for order in self.possible_orders}


@functools.cache
def _form(index: int) -> re.Pattern[str]:
    return re.compile(rf"\[?(?:{_FORMS[index]})\]?", re.IGNORECASE | re.ASCII)


def _match(value: str) -> re.Match[str] | None:
    if not 4 <= len(value) <= 100:
        return None
    return next(filter(None, (_form(index).fullmatch(value) for index in range(len(_FORMS)))), None)


def family_of(value: str) -> Family | None:
    if NUMBER.fullmatch(value):
        return "number"
    if re.search(r"[0-9]", value) and (match := _match(value)):
        return "date" if "year" in match.re.groupindex else "time"
    return None


def looks_like_time(value: str) -> bool:
    """Also true of forms that only --time-format can read."""
    return family_of(value) is not None or re.fullmatch(r"[0-9]+(?:[-/.:hT_ ][0-9]+){2,}.{0,9}", value) is not None


def layout_of(value: str) -> Layout | None:
    if (match := _match(value)) is None:
        return None
    parts = {name: text for name, text in match.groupdict().items() if text is not None}
    pattern, shape, position = "", "", 0
    for name in sorted(parts.keys() - {"zone"}, key=match.start):
        between, text = value[position : match.start(name)], parts[name]
        pattern += between + _directive(name, text, "half" in parts)
        shape += _escaped(between) + (f"[0-9]{{{len(text)}}}" if text.isdigit() else f"[A-Za-z]{{{len(text)}}}")
        position = match.end(name)
    return Layout(
        pattern=pattern + value[position:],  # the offset stays in as plain text, so the clock is read as written
        shape=f"^{shape}{_escaped(value[position:])}$",
        family="date" if "year" in parts else "time",
        has_clock="hour" in parts,
        offset=offset_seconds(parts["zone"]) if "zone" in parts else None,
        possible_orders=ORDERS[: 3 if len(parts["year"]) == len(parts["first"]) == 2 else 2]
        if "first" in parts
        else (),
        fraction_digits=len(parts.get("fraction", "")),
    )


def day_numbers(value: str) -> list[int] | None:
    """The year in its century, the month and the day of a date, sorted, since their order may be open."""
    if (match := _match(value)) is None or "year" not in match.re.groupindex:
        return None
    parts = match.groupdict()
    numbers = [int(text) % 100 for name in ("year", "month", "day", "first", "other") if (text := parts.get(name))]
    if name := parts.get("month_name") or parts.get("sept"):
        numbers.append(MONTH_NAMES.index(name[:3].lower()) + 1)
    return sorted(numbers)


def _escaped(text: str) -> str:
    return re.sub(r"[.+()\[\]]", r"\\\g<0>", text)


def _directive(name: str, text: str, twelve_hours: bool) -> str:
    if name == "year":
        return "%Y" if len(text) == 4 else "%y"
    if name == "hour":
        return "%I" if twelve_hours else "%H"
    if name in ("month_name", "sept"):
        return "%b" if len(text) == 3 else "%B"
    if name == "weekday":
        return "%a" if len(text) == 3 else "%A"
    if name == "fraction":
        return f"%{len(text)}f" if len(text) in (3, 6, 9) else "%f"
    return _DIRECTIVES[name]


def offset_seconds(zone: str) -> int:
    """Of `Z`, `UTC`, `+01`, `+0530` or `GMT-03:00`, or of a zone's letters in mail."""
    match = re.search(r"([+-])([0-9]{2}):?([0-9]{2})?", zone)
    return (
        int(f"{match[1]}1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60)
        if match
        else _MAIL_ZONES.get(zone.lower(), 0) * 3600
    )
