"""Reads times that are dates or times of day, typed or as text in any mix of the known layouts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import polars as pl

from tricluster_cli.reading.table import Integers, mask_of
from tricluster_cli.reading.times.date_order import FileOrder, OrderChanged, Place
from tricluster_cli.reading.times.form import DAY, EARLIEST, LATEST, Correction, Stamps, TimeForm
from tricluster_cli.reading.times.layouts import Layout, layout_of
from tricluster_cli.reading.times.parsing import micros_of, nanos_of
from tricluster_cli.reading.times.zones import zone_named


def typed_stamps(column: pl.Series, form: TimeForm) -> Stamps:
    stamps = Stamps.unread(len(column))
    stamps.readable = mask_of(column.is_not_null())
    ticks = column.to_physical().cast(pl.Int64).fill_null(0).to_numpy()
    if column.dtype == pl.Date:
        stamps.micros = np.clip(ticks, -(10**7), 10**7) * DAY
        return stamps
    require_clock(form, 0)
    unit = getattr(column.dtype, "time_unit", "ns")
    if unit == "ns":
        stamps.micros, stamps.nanos = np.divmod(ticks, 1000)
    else:
        stamps.micros = np.clip(ticks, -(10**15), 10**15) * 1000 if unit == "ms" else ticks
    if zone := getattr(column.dtype, "time_zone", None):
        wall = zone_named(zone).wall(np.clip(stamps.micros, -(10**18), 10**18))
        stamps.micros, stamps.offset, stamps.zoned = wall, wall - stamps.micros, stamps.readable
    return stamps


def within_the_calendar(column: pl.Series) -> pl.Series:
    """Null outside the years 1 to 9999, far beyond which polars panics as it writes a date."""
    if column.dtype not in (pl.Date, pl.Datetime) or (unit := getattr(column.dtype, "time_unit", "day")) == "ns":
        return column
    tick = {"day": DAY, "ms": 1000, "us": 1}[unit]
    inside = column.to_physical().cast(pl.Int64).is_between(EARLIEST // tick, LATEST // tick)
    return column.zip_with(inside.fill_null(False), column.clear(1))


def require_clock(form: TimeForm, row: int) -> None:
    if form.whole:
        raise Correction(row, "", whole=False)


def text_stamps(text: pl.Series, form: TimeForm, order: FileOrder, place: Place) -> Stamps:
    while True:
        with suppress(OrderChanged):
            stamps, has_open_order = Stamps.unread(len(text)), False
            for values, rows, layout in _by_layout(text):
                if layout.family == form.family:
                    _read(values, rows, layout, form, order, place, stamps)
                    has_open_order |= bool(layout.possible_orders)
            order.in_use |= has_open_order
            return stamps


def _by_layout(text: pl.Series) -> Iterator[tuple[pl.Series, Integers, Layout]]:
    rows = np.flatnonzero(mask_of(text.is_not_null()))
    # Most columns have a layout or two, which are cheaper to try on every row than to sort out.
    for _ in range(3):
        if not len(rows) or not (layout := layout_of(text[int(rows[0])])):
            break
        values = text if len(rows) == len(text) else text.gather(rows)
        alike = mask_of(values.str.contains(layout.shape))
        yield values.filter(alike), rows[alike], layout
        rows = rows[~alike]
    if len(rows):
        shapes = pl.DataFrame({"row": rows, "text": text.gather(rows)}).group_by(
            shape=pl.col("text").str.replace_all("[0-9]", "0"),
            zone=pl.col("text").str.extract(r":[0-9]{2}[^+-]*([+-][0-9:]+(?: \(.*\))?)"),
            compact_zone=pl.col("text").str.extract(r"[Tt][0-9.,]+([+-][0-9:]+)$"),
            maintain_order=True,
        )
        for group in shapes.agg("row")["row"]:
            if layout := layout_of(text[group[0]]):
                yield text.gather(group), group.to_numpy(), layout


def _read(
    text: pl.Series, rows: Integers, layout: Layout, form: TimeForm, order: FileOrder, place: Place, stamps: Stamps
) -> None:
    if layout.has_clock:
        require_clock(form, int(rows[0]))
    exact = text
    if "%f" in layout.pattern:  # which counts nanoseconds, so 0.5 must be written with nine digits
        digits, pad = min(layout.fraction_digits, 9), "0" * max(9 - layout.fraction_digits, 0)
        exact = text.str.replace(rf"([:Tt][0-9]{{2,6}}[.,][0-9]{{{digits}}})[0-9]*", "${1}" + pad)
        layout = layout._replace(pattern=layout.pattern.replace("%f", "%9f"))
    if layout.possible_orders:
        micros = order.micros(exact, rows, layout, place)
    else:
        micros = micros_of(exact, layout.pattern, form.family)
    stamps.micros[rows] = micros.fill_null(0).to_numpy()
    stamps.readable[rows] = mask_of(micros.is_not_null()) & (abs(layout.offset or 0) < 86_400)
    if layout.fraction_digits > 6:
        stamps.nanos[rows] = nanos_of(text)
    if layout.offset is not None:
        stamps.offset[rows], stamps.zoned[rows] = layout.offset * 10**6, True
