"""Reads text by the pattern of --time-format, in the directives of C and Python."""

from __future__ import annotations

import re

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.table import mask_of, shown
from tricluster_cli.reading.times.form import DAY, Stamps
from tricluster_cli.reading.times.layouts import Family, Order, offset_seconds
from tricluster_cli.reading.times.parsing import micros_of, nanos_of

_YEAR_1000 = -354_285 * DAY
_OFFSET_DIRECTIVE = r"%[:#]*z|%\+"
_WIDTHS = {"Y": "{4}", "j": "{1,3}"} | dict.fromkeys("ymdeHIklMS", "{1,2}")


def pattern_family(pattern: str) -> Family:
    return "date" if re.search(r"%[-_0]?[YyGgmbBhdejDFxvc+s]", pattern) else "time"


def has_clock(pattern: str) -> bool:
    return re.search(r"%[-_0]?[HIklTRXrc+]|%s", pattern) is not None


def order_in(pattern: str) -> Order | None:
    match = re.match(r"%-?d.%-?m|(%-?m.%-?d)|(%y.%-?m)", pattern)
    return None if not match else "month" if match[1] else "year" if match[2] else "day"


def reads_any(text: pl.Series, pattern: str) -> bool:
    return bool(patterned_stamps(text.drop_nulls().head(1000), pattern).readable.any())


def patterned_stamps(text: pl.Series, given: str) -> Stamps:
    pattern, family = given, pattern_family(given)
    if re.search(r"%z.*%Z\)?$", pattern):  # the offset says it all
        pattern, text = re.sub(r" ?\(?%Z\)?$", "", pattern), text.str.replace(r" ?(?:\([^()]*\)|[A-Za-z]+)$", "")
    if "%Z" in pattern:
        raise TriclusterError("--time-format cannot read %Z: write the zone's letters out, and give --timezone.")
    pattern, text = _with_decimal_fraction(pattern, text)
    next_day = np.zeros(len(text), bool)
    if compact := re.search(r"(?:^| )%H%M(%S)?$", pattern):  # a clock that was a number: 935, and 2400 for midnight
        width = 6 if compact[1] else 4
        clock = text.str.extract(rf"(?:^| )([0-9]{{1,{width}}})(?:\.0+)?$").str.zfill(width)
        next_day = mask_of(clock == "24".ljust(width, "0"))
        text = text.str.replace(r"[^ ]*$", "") + clock.set(pl.Series(next_day), "0" * width)
    if re.search(r"%[-_0]?[HIkl]", pattern) and not re.search(r"%[-_0]?M", pattern):
        pattern, text = pattern + " %M", text + " 00"  # polars wants minutes with hours
    if family == "date" and not re.search(r"%[-_0]?[YyGgDFxvc+s]", pattern):
        pattern, text = "%Y " + pattern, "2000 " + text  # a leap year, so that every date has a place
    try:
        micros = micros_of(text, re.sub(r"%:?z", "%#z", pattern), family)
    except pl.exceptions.PolarsError as failure:
        reason = str(failure).partition("\n")[0]
        raise TriclusterError(f"--time-format {shown(given)} cannot be used: {reason}") from None
    stamps = Stamps.unread(len(text))
    stamps.readable = mask_of(micros >= _YEAR_1000)  # %Y would read 24 as the year 24
    stamps.micros = micros.fill_null(0).to_numpy() + next_day * (DAY if family == "date" else 0)
    if re.search(r"%\.?9?f|%\+", pattern):
        stamps.nanos = nanos_of(text)
    if re.search(_OFFSET_DIRECTIVE, pattern):
        zones = text.str.extract(r"^.*[0-9 ]([+-][0-9]{2}:?[0-9]{2}|:[0-9.]+ ?[+-][0-9]{2}$|[Zz])").fill_null("Z")
        zones = zones.zip_with(~text.str.contains(r"[+-][0-9]{2}$"), text.str.tail(3)).fill_null("Z")
        seconds = zones.replace_strict({zone: offset_seconds(zone) for zone in zones.unique()}, return_dtype=pl.Int64)
        stamps.offset = seconds.to_numpy() * 10**6
        stamps.micros, stamps.zoned = stamps.micros + stamps.offset, stamps.readable
    return stamps


def _with_decimal_fraction(pattern: str, text: pl.Series) -> tuple[str, pl.Series]:
    """In Python, %f is the digits after a decimal point, whatever stands before it. In polars it counts nanoseconds."""
    pieces = re.findall(r"%[-_0:#.]*[0-9]?.|.", pattern, re.DOTALL)
    if "%f" not in pieces:
        return pattern, text
    at = pieces.index("%f")
    mark = pieces[at - 1] if at and not pieces[at - 1].startswith("%") else ""
    before = pieces[: at - len(mark)]
    if mark != ".":
        start = "".join(map(_expression, before))
        text = text.str.replace(f"^({start}){pl.escape_regex(mark)}([0-9])", "${1}.${2}")
    return "".join([*before, "%.f", *pieces[at + 1 :]]), text


def _expression(piece: str) -> str:
    if not piece.startswith("%") or piece == "%%":
        return r"\s*" if piece.isspace() else pl.escape_regex(piece[0])
    if piece in ("%T", "%X"):
        return "[0-9]{1,2}:[0-9]{2}:[0-9]{2}"
    return f" ?[0-9]{_WIDTHS[piece[-1]]}" if piece[-1] in _WIDTHS else ".+?"
