"""A spreadsheet's serial dates: days since 30 December 1899, with the time of day as their fraction."""

from __future__ import annotations

import numpy as np
import polars as pl

SERIAL_DAYS = (18_264, 54_789)  # the usual ones: 1950 to 2050
_EPOCH = 25_569  # 1 January 1970
_VALID = (61, 2_958_466)  # from 1 March 1900, before which spreadsheets disagree, to the end of 9999
_DAY_SECONDS = 86_400


def serial_dates(column: pl.Series) -> pl.Series:
    """Dates if all are whole; null where one is no serial date."""
    text = column.cast(pl.String).str.replace(",", ".", literal=True)
    days = text.cast(pl.Float64, strict=False).to_numpy()
    invalid = ~((days >= _VALID[0]) & (days < _VALID[1]))
    days = np.where(invalid, 0, days - _EPOCH)
    if (days == np.floor(days)).all():
        return pl.Series(days.astype(np.int32)).set(pl.Series(invalid), None).cast(pl.Date)
    # A serial is rounded to its last digit: a whole second that is so near is the one that was meant.
    decimals = text.str.extract(r"\.([0-9]*)").str.len_bytes().fill_null(0).to_numpy()
    seconds = days * _DAY_SECONDS
    whole = np.abs(seconds - np.rint(seconds)) <= _DAY_SECONDS * 0.1**decimals / 2
    millis = np.where(whole, np.rint(seconds) * 1000, np.rint(seconds * 1000)).astype(np.int64)
    return pl.Series(millis).set(pl.Series(invalid), None).cast(pl.Datetime("ms"))
