"""Python's values, as the plain ones that the flags give and that a summary can store."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping, Set
from dataclasses import asdict, fields
from datetime import timedelta, timezone, tzinfo
from numbers import Real
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from tricluster_cli.fitting.options import FitOptions, bytes_in
from tricluster_cli.reading.options import INHERITED, OptionError, Overrides, ReadOptions, nanoseconds_in

Options = TypeVar("Options", ReadOptions, FitOptions)
_KINDS = {bool: "True or False", int: "a whole number", float: "a number", str: "text"}
_DURATIONS = ("resolution", "bursts")  # text, which may be a bare number


class _Unfit(Exception):
    """A value cannot be of a type."""


def options_among(kind: type[Options], arguments: Mapping[str, Any]) -> Options:
    """Picks the fields of `kind` out of the arguments, each as its annotated type. None stands for the default."""
    types, given = get_type_hints(kind), {}
    for field in fields(kind):
        value = arguments.get(field.name)
        if value is not None:
            try:
                given[field.name] = _as(types[field.name], _in_units(field.name, _plain(value)))
            except (_Unfit, OverflowError):
                raise OptionError(f"{field.name} must be {_in_words(types[field.name])}, not {value!r}.") from None
    return kind(**given)


def overrides_in(arguments: Mapping[str, Any]) -> Overrides:
    """For a log that is read as a model's was. A switch that is False turns the model's off."""
    if unknown := arguments.keys() - {field.name for field in fields(Overrides)}:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given, without = options_among(ReadOptions, arguments), arguments.get("without") or ()
    without = {str(name).replace("-", "_") for name in ([without] if isinstance(without, str) else without)}
    if unknown := without - {*INHERITED}:
        raise OptionError(f"without takes some of {', '.join(INHERITED)}, not {min(unknown)!r}.")
    without |= {
        name
        for name, value in asdict(given).items()
        if name != "header" and value is False and arguments.get(name) is not None
    }
    return Overrides(**asdict(given), without=frozenset(without))


def logs_in(log: Any, options: Mapping[str, Any]) -> Any:
    """A list of paths from one, or from any iterable such as `Path.glob`; or from a table, a polars frame."""
    from tricluster_cli.api.tables import as_frame, is_table

    if is_table(log):
        return as_frame(log, options)
    several = isinstance(log, Iterable) and not isinstance(log, str | bytes | io.IOBase | Mapping)
    paths = list(log) if several else [log]
    for path in paths:
        if not isinstance(path, str | bytes | os.PathLike):
            raise OptionError(f"The log must be a path, several paths or a data frame, not {type(path).__name__}.")
    names = [str(os.fsdecode(path)) for path in paths]
    return sorted(names) if isinstance(log, Set) else names


def _plain(value: Any) -> Any:
    """Durations, zones and paths become the text of a flag, and numpy's scalars Python's."""
    if getattr(value, "shape", None) == () and hasattr(value, "dtype"):
        if value.dtype.kind == "m":
            return f"{value.astype('timedelta64[ns]').astype('int64')}ns"
        return value if value.dtype.kind == "M" else value.item()
    if isinstance(value, timedelta):
        return f"{value // timedelta(microseconds=1) * 1000 + getattr(value, 'nanoseconds', 0)}ns"
    if isinstance(value, timezone):
        minutes, rest = divmod(abs(offset := value.utcoffset(None)), timedelta(minutes=1))
        sign = "-" if offset < timedelta(0) else "+"
        return value if rest else f"{sign}{minutes // 60:02}:{minutes % 60:02}" if minutes else "UTC"
    if isinstance(value, tzinfo):
        return getattr(value, "key", None) or getattr(value, "zone", None) or value  # zoneinfo, or pytz
    return os.fsdecode(value) if isinstance(value, os.PathLike) else value


def _in_units(name: str, value: Any) -> Any:
    if name == "time_limit" and isinstance(value, str):
        return nanoseconds_in(value) / 1e9
    if name == "memory_limit" and isinstance(value, str):
        return bytes_in(value)
    return str(value) if name in _DURATIONS and type(value) in (int, float) else value


def _as(kind: Any, value: Any) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        for part in sorted(parts, key=lambda part: part is not type(value)):
            try:
                return _as(part, value)
            except _Unfit:
                continue
    elif origin is Literal:  # the options check the choice, and word the refusal
        return _as(type(parts[0]), value)
    elif origin in (tuple, list):
        several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        return origin(_as(parts[0], _plain(item)) for item in (value if several else [value]))
    elif kind is str and isinstance(value, str):
        return str.__str__(value)  # also of an enumeration's member
    elif kind is bool and isinstance(value, int) and value in (0, 1):
        return bool(value)
    elif kind in (int, float) and isinstance(value, Real) and not isinstance(value, bool):
        if kind is float or value % 1 == 0:
            return kind(value)
    elif kind not in _KINDS and isinstance(value, origin or kind):
        return value
    raise _Unfit


def _in_words(kind: Any) -> str:
    origin, parts = get_origin(kind), [part for part in get_args(kind) if part is not NoneType]
    if origin is Literal:
        return " or ".join(map(repr, parts))
    if origin in (Union, UnionType):
        return " or ".join(map(_in_words, parts))
    return f"{_in_words(parts[0])}, or several" if origin in (tuple, list) else _KINDS.get(kind, str(kind))
