"""Arrow arrays become polars columns. polars panics on some types, so it is only given those that are listed here."""

from __future__ import annotations

import functools
import re
from types import SimpleNamespace
from typing import Any

import polars as pl
import pyarrow as pa
from pyarrow import types

_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])([01][0-9]|2[0-3]):?([0-5][0-9])?")
_UTC = ("Z", "UTC", "GMT")
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_SHARED = (
    types.is_null,
    types.is_boolean,
    types.is_integer,
    types.is_floating,
    types.is_date,
    types.is_time,
    types.is_duration,
    types.is_string,
    types.is_large_string,
    types.is_string_view,
    types.is_binary,
    types.is_large_binary,
    types.is_binary_view,
    types.is_fixed_size_binary,
)


def series_of(array: Any) -> pl.Series:
    kind = array.type
    if isinstance(kind, pa.BaseExtensionType):
        return series_of(array.storage)
    if types.is_dictionary(kind):
        return series_of(array.dictionary).gather(_shared(array.indices).cast(pl.Int64))
    if types.is_timestamp(kind) and (offset := _OFFSET.fullmatch(kind.tz or "")):
        return _with_offset(array, *offset.groups("00"))
    if types.is_list_view(kind) or types.is_large_list_view(kind):
        return series_of(pa.array(array.to_pylist(), pa.large_list(kind.value_type)))
    try:
        plain = _plain_type(kind)
        return _shared(array if plain == kind else array.cast(plain))
    except (NotImplementedError, pa.ArrowTypeError):
        return pl.Series("", [None if value is None else str(value) for value in array.to_pylist()], pl.String)


def _shared(array: Any) -> pl.Series:
    """Through the C interface: given the array itself, polars would import pyarrow.compute, which takes 0.1 s."""
    return pl.Series("", SimpleNamespace(__arrow_c_array__=array.__arrow_c_array__))


def unknown_zone(kind: Any) -> str | None:
    """The zone of a column of times, if `series_of` has to give them in UTC for want of its rules."""
    zone: str | None = kind.tz if types.is_timestamp(kind) else None
    return zone if zone and not (zone.upper() in _UTC or _OFFSET.fullmatch(zone) or _is_zone(zone)) else None


def _plain_type(kind: Any) -> Any:
    """The nearest type that both libraries have."""
    if any(test(kind) for test in _SHARED):
        return kind
    if isinstance(kind, pa.BaseExtensionType):
        return _plain_type(kind.storage_type)
    if types.is_dictionary(kind):
        return _plain_type(kind.value_type)
    if types.is_timestamp(kind):
        unit = "ms" if kind.unit == "s" else kind.unit  # polars would multiply without a check
        return pa.timestamp(unit, kind.tz if kind.tz is None or _is_zone(kind.tz) else "UTC")
    if types.is_decimal(kind):
        return pa.decimal128(kind.precision, kind.scale) if 0 <= kind.scale <= kind.precision <= 38 else pa.string()
    if types.is_list(kind) or types.is_large_list(kind):
        return pa.large_list(_plain_type(kind.value_type))
    if types.is_fixed_size_list(kind) and kind.list_size:
        return pa.list_(_plain_type(kind.value_type), kind.list_size)
    if types.is_map(kind):
        return pa.map_(_plain_type(kind.key_type), _plain_type(kind.item_type))
    if types.is_struct(kind) and 0 < kind.num_fields == len({field.name for field in kind if "\0" not in field.name}):
        return pa.struct([(field.name, _plain_type(field.type)) for field in kind])
    raise NotImplementedError


@functools.cache
def _is_zone(name: str) -> bool:
    try:
        pl.Series(dtype=pl.Datetime).dt.replace_time_zone(name)
    except pl.exceptions.PolarsError:
        return False
    return name[:1].isalpha()


def _with_offset(array: Any, sign: str, hours: str, minutes: str) -> pl.Series:
    """As text, which keeps both the clock and the offset: polars has no such zones."""
    import pyarrow.compute as pc

    shift = int(f"{sign}1") * (int(hours) * 3600 + int(minutes) * 60) * _PER_SECOND[array.type.unit]
    clock = pc.add_checked(array.cast(pa.int64()), shift).cast(pa.timestamp(array.type.unit))
    return _shared(clock.cast(pa.string())) + f"{sign}{hours}{minutes}"
