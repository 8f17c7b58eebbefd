"""Columns from lines of JSON: by polars where they are regular, and otherwise by Python, which alters no value."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NoReturn

import polars as pl

Keys = tuple[str, ...]  # the way to a value, from the record down
Record = dict[str, Any]
_FRACTION = r"-?[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)"
_OBJECT_OR_INTRICATE_LIST = r'\{|\[(?:"(?:[^"\\]|\\.)*"|[^\]"])*(?:[\[{]|[0-9][.eE])'
# An escaped backslash or a whole pair, which stay; or half a pair, as where a text was cut within an emoji.
_ESCAPES = r"(?i)(\\\\|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2})|(\\)(ud[89a-f][0-9a-f]{2})"
_DEEPEST = 100  # lists and objects in one another


class Irregular(Exception):
    """polars cannot read these lines, or would alter a value."""


class _Number(str):
    """As it is written: as a float, 5379.10 would be 5379.1 and nanoseconds would be lost."""


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not JSON")


_DECODER = json.JSONDecoder(parse_int=_Number, parse_float=_Number, parse_constant=_refuse)


def record_in(line: str) -> Record | None:
    try:
        value = _DECODER.decode(line)
    except (ValueError, RecursionError):
        return None
    too_deep = line.count("[") + line.count("{") > _DEEPEST and _is_deeper(value, _DEEPEST)
    return value if isinstance(value, dict) and not too_deep else None


def _is_deeper(value: Any, depth: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    return not depth or any(
        _is_deeper(item, depth - 1) for item in (value.values() if isinstance(value, dict) else value)
    )


def with_whole_characters(lines: pl.Series) -> pl.Series:
    """Half a character cannot be stored, so its escape becomes plain text."""
    return lines.str.replace_all(_ESCAPES, "${1}${2}${2}${3}")


def texts_of_lines(lines: pl.Series, paths: Sequence[Keys], is_flat: bool) -> list[pl.Series]:
    """For each path a column of texts, or of lists of texts. Flat lines have no list or inner object to look for."""
    leaves = [path[-1] for path in paths]
    nests = not is_flat and _has(lines, leaves, r"[\[{]")
    if nests and _has(lines, leaves, _OBJECT_OR_INTRICATE_LIST):
        raise Irregular
    kinds = {path: pl.List(pl.String) if nests and _has(lines, path[-1:], r"\[") else pl.String() for path in paths}
    quoted = lines.str.replace_all(f"({_any_key(leaves)})({_FRACTION})", '${1}"${2}"')
    frame = _parsed(quoted, _schema(kinds))
    columns = []
    for first, *inner in paths:
        column = frame.get_column(first)
        for key in inner:
            column = next(field for field in column.struct.unnest() if field.name == key)
        columns.append(column)
    return columns


def texts_of_records(records: Sequence[Record], path: Keys) -> pl.Series:
    """Beside lists, a single value is a list of one."""
    values = [_value_at(record, path) for record in records]
    if not any(isinstance(value, list) for value in values):
        return pl.Series([_text(value) for value in values], dtype=pl.String)
    lists = [value if value is None or isinstance(value, list) else [value] for value in values]
    return pl.Series([items and [_text(item) for item in items] for items in lists], dtype=pl.List(pl.String))


def typed_of_lines(lines: pl.Series) -> dict[str, pl.Series]:
    """Every key's column, in the type that its values have."""
    columns = {column.name: column for column in _parsed(lines, None)}
    leaves = [leaf for column in columns.values() for leaf in _leaves(column, column.name)]
    texts = [key for key, leaf in leaves if key is not None and leaf.dtype == pl.String]
    if any(_is_altered(leaf, key is None) for key, leaf in leaves) or (texts and _has(lines, texts, r'[^"n\s]')):
        raise Irregular
    return columns


def typed_of_records(records: Sequence[Record]) -> Iterator[tuple[str, pl.Series]]:
    """A key whose values share no type gives text, with lists and objects as JSON."""
    for key in dict.fromkeys(key for record in records for key in record):
        values = [record.get(key) for record in records]
        column = pl.Series([_text(value) for value in values], dtype=pl.String)
        if len({type(value) for value in values} - {type(None)}) == 1:
            with suppress(Irregular):
                (column,) = typed_of_lines(pl.Series([f'{{"":{_json(value)}}}' for value in values])).values()
        yield key, column


def _leaves(column: pl.Series, key: str | None) -> Iterator[tuple[str | None, pl.Series]]:
    """The columns of plain values within a column. The items of a list have no key."""
    if column.dtype == pl.List:
        yield from _leaves(column.explode(), None)
    elif isinstance(column.dtype, pl.Struct) and column.dtype.fields:
        for field in column.struct.unnest():
            yield from _leaves(field, field.name)
    else:
        yield key, column


def _is_altered(leaf: pl.Series, in_list: bool) -> bool:
    if leaf.dtype.is_float():  # beside a fraction, a long integer is rounded
        return bool((leaf.abs() >= 2.0**53).any())
    if leaf.dtype == pl.String:  # beside a text, an object is spelt out, and not as JSON
        return in_list and bool(leaf.str.contains(r"^[\[{]").any())
    return leaf.dtype == pl.Struct  # without fields, which Parquet cannot hold


def _any_key(keys: Sequence[str]) -> str:
    spellings = {pl.escape_regex(json.dumps(key, ensure_ascii=plain)) for key in keys for plain in (True, False)}
    return rf"(?:{'|'.join(sorted(spellings))})\s*:\s*"


def _has(lines: pl.Series, keys: Sequence[str], value: str) -> bool:
    """Whether one of these keys, at any depth, has a value that starts so."""
    try:
        return bool(lines.str.contains(f"{_any_key(keys)}(?:{value})").any())
    except pl.exceptions.PolarsError:  # too many keys for one pattern
        return True


def _schema(kinds: Mapping[Keys, pl.DataType]) -> dict[str, pl.DataType]:
    schema = {}
    for key in dict.fromkeys(path[0] for path in kinds):
        inner = {path[1:]: kind for path, kind in kinds.items() if path[0] == key}
        if () in inner and len(inner) > 1:
            raise Irregular
        schema[key] = inner[()] if () in inner else pl.Struct(_schema(inner))
    return schema


def _parsed(lines: pl.Series, schema: dict[str, pl.DataType] | None) -> pl.DataFrame:
    # The leading space keeps polars from taking a bad first line for a compressed file.
    text = b" " + lines.str.join("\n").item().encode()
    try:
        frame = pl.read_ndjson(text, schema=schema, infer_schema_length=None)
    except pl.exceptions.PolarsError:
        raise Irregular from None
    if frame.height != len(lines):
        raise Irregular
    return frame


def _value_at(value: Any, path: Keys) -> Any:
    """A path through a list of objects gives a list."""
    if not path:
        return value
    if isinstance(value, list):
        found = [_value_at(item, path) for item in value]
        return [item for items in found for item in (items if isinstance(items, list) else [items])]
    return _value_at(value.get(path[0]), path[1:]) if isinstance(value, dict) else None


def _text(value: Any) -> str | None:
    return None if value is None else str(value) if isinstance(value, str) else _json(value)


def _json(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_json(key)}: {_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_json, value)) + "]"
    return str(value) if isinstance(value, _Number) else json.dumps(value, ensure_ascii=False)
