"""Reads JSON Lines: one object a line, whose keys are the columns."""

from __future__ import annotations

import json
import re
from collections.abc import Generator
from contextlib import closing
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes import lines
from tricluster_cli.reading.bytes.lines import Block, Text
from tricluster_cli.reading.table import Fault, Integers, Rows, Table, check_width, mask_of, shown


def _object_in(line: bytes | str) -> dict[str, Any] | None:
    try:
        value = json.loads(line)
        json.dumps(value, ensure_ascii=False, allow_nan=False).encode()  # NaN and half characters are not JSON
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None


def is_json_lines(sample: list[tuple[int, bytes]]) -> bool:
    return any(re.match(rb'\s*\{\s*"[^"]*"\s*:.*\}\s*$', line) for _, line in sample[:3])


class JsonLinesTable(Table):
    def __init__(self, text: Text, sample: list[tuple[int, bytes]]) -> None:
        super().__init__(text.source.name, text.source.partition)
        self.text = text
        self.names = list(dict.fromkeys(key for _, line in sample[:1000] for key in _object_in(line) or ()))
        check_width(self.name, len(self.names))
        if not self.names:
            raise TriclusterError(f"{self.place(sample[0][0])}: {shown(sample[0][1])} is not a JSON object.")

    def form(self) -> dict[str, Any]:
        return {"format": "jsonl", "compression": self.text.compression, "encoding": self.text.encoding or "utf-8"}

    def doubt(self) -> str | None:
        return self.text.doubt

    def read(self, used: list[int], whole: bool) -> Generator[Rows]:
        with closing(self.text.blocks(lines.BLOCK_BYTES)) as blocks:
            for block in blocks:
                yield self._rows(block, used, whole)

    def _rows(self, block: Block, used: list[int], whole: bool) -> Rows:
        texts = pl.Series([block.text[:-1].decode()]).str.split("\n").explode().str.strip_chars()
        filled = mask_of(texts != "")
        texts, numbers = texts.filter(filled), np.flatnonzero(filled) + block.first_line
        faults = list(block.faults)
        try:
            rows = self._parsed_rows(texts, numbers, used, whole)
        except pl.exceptions.PolarsError:
            texts, numbers = _sound_lines(texts, numbers, faults)
            try:
                rows = self._parsed_rows(texts, numbers, used, whole)
            except pl.exceptions.PolarsError as failure:
                reason = shown(str(failure).partition("\n")[0])
                raise TriclusterError(f"{self.place(block.first_line)} or later: unreadable JSON: {reason}.") from None
        rows.faults = faults
        return rows

    def _parsed_rows(self, texts: pl.Series, numbers: Integers, used: list[int], whole: bool) -> Rows:
        keys = [self.names[position] for position in used]
        # Numbers are read as they are written: as floats, 5379.10 would be 5379.1 and nanoseconds would be lost.
        spellings = {pl.escape_regex(json.dumps(key, ensure_ascii=plain)) for key in keys for plain in (True, False)}
        number = r"-?[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)"
        quoted = texts.str.replace_all(rf"((?:{'|'.join(spellings)})\s*:\s*)({number})", '${1}"${2}"')
        frame = _parsed(quoted, dict.fromkeys(keys, pl.String))
        columns = {position: column.alias("") for position, column in zip(used, frame.get_columns(), strict=True)}
        rows = Rows(columns, numbers)
        if whole:
            others = {column.name: column.alias("") for column in _parsed(texts, None).get_columns()}
            check_width(self.name, len(others))
            for position, name in enumerate(self.names):
                columns.setdefault(position, others.pop(name, pl.Series().clear(len(texts))))
            rows.unannounced = list(others.items())
        return rows


def _parsed(texts: pl.Series, schema: dict[str, type[pl.String]] | None) -> pl.DataFrame:
    if texts.is_empty():
        return pl.DataFrame(schema=schema)
    # The leading space keeps polars from taking a bad first line for a compressed file.
    frame = pl.read_ndjson(b" " + texts.str.join("\n").item().encode(), schema=schema, infer_schema_length=None)
    if frame.width and frame.height != len(texts):
        raise pl.exceptions.ComputeError("the lines are not one object each")
    return frame


def _sound_lines(texts: pl.Series, numbers: Integers, faults: list[Fault]) -> tuple[pl.Series, Integers]:
    sound = np.array([_object_in(text) is not None for text in texts], bool)
    for index in np.flatnonzero(~sound):
        if not (text := texts[int(index)]).startswith(("#", "%")):
            faults.append(Fault(int(numbers[index]), "invalid_json", f"{shown(text)} is not a JSON object"))
    return texts.filter(sound), numbers[sound]
