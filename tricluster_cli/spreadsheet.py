"""Keeps users' text from running as a formula in a spreadsheet."""

import polars as pl

_RISKY = r"^(?:[\s\x00-\x1f]*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n'])"
_NEGATIVE_NUMBER = r"^-[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?$"


def for_spreadsheet(text: pl.Series) -> pl.Series:
    """An apostrophe before what would run as a formula, and before an apostrophe, so that it can be undone."""
    risky = text.str.contains(_RISKY) & ~text.str.contains(_NEGATIVE_NUMBER)
    return ("'" + text).zip_with(risky.fill_null(False), text).alias(text.name)
