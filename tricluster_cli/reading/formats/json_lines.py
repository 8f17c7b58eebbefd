"""Reads JSON with one object a line. Its keys are the columns, and after them come the inner keys, as `a.b`."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes import lines
from tricluster_cli.reading.bytes.lines import Block, Text
from tricluster_cli.reading.formats import json_values
from tricluster_cli.reading.formats.json_values import Irregular, Keys, Record, record_in, with_whole_characters
from tricluster_cli.reading.formats.text_table import TextTable
from tricluster_cli.reading.table import Fault, Rows, check_width, mask_of, shown

_SAMPLE_RECORDS = 1000


def is_json_lines(sample: list[tuple[int, bytes]], has_separator: bool) -> bool:
    """A separator that was given may be meant for other files, but then a line must be valid to count."""
    alike = [line for _, line in sample[:3] if re.match(rb'\s*\{\s*"[^"]*"\s*:.*\}\s*$', line)]
    return any(not has_separator or record_in(line.decode()) for line in alike)


class JsonTable(TextTable):
    def __init__(self, text: Text, sample: list[tuple[int, bytes]], is_document: bool) -> None:
        super().__init__(text)
        self._format, self.row_word = "json" if is_document else "jsonl", text.line_word
        first_lines = with_whole_characters(pl.Series([line.decode() for _, line in sample[:_SAMPLE_RECORDS]]))
        records = list(filter(None, map(record_in, first_lines)))
        self._paths: list[Keys] = list(dict.fromkeys((key,) for record in records for key in record))
        check_width(self.name, len(self._paths))
        if not self._paths:
            raise TriclusterError(
                f"{self.place(sample[0][0])}: {shown(sample[0][1].strip())} is not a JSON object with keys."
            )
        self._lists: set[Keys] = set()  # of objects
        own = {key for (key,) in self._paths}
        inner = dict.fromkeys(path for path in self._leaves(records, ()) if ".".join(path) not in own)
        self._own = len(own)
        self._paths += itertools.islice(inner, limits.COLUMNS - len(own))
        self.names = [".".join(path) for path in self._paths]

    def tiers(self) -> list[Sequence[int]]:
        """A plain key before an inner one, and an inner one before the object that holds it."""
        holders = {path[:1] for path in self._paths[self._own :]}
        plain = [position for position, path in enumerate(self._paths) if path not in holders]
        return [[position for position in plain if position < self._own], plain]

    def _leaves(self, values: Iterable[Any], path: Keys) -> Iterator[Keys]:
        for value in values:
            if isinstance(value, list):
                if any(isinstance(item, dict) for item in value):
                    self._lists.add(path)
                yield from self._leaves(value, path)
            elif isinstance(value, dict) and len(path) < limits.JSON_DEPTH:
                for key, item in value.items():
                    yield from self._leaves([item], (*path, key))
            elif value is not None:
                yield path

    def form(self) -> dict[str, Any]:
        return {"format": self._format, **self.text.form()}

    def read(self, used: list[int], whole: bool) -> Generator[Rows]:
        self._check_lists([self._paths[position] for position in used])
        with closing(self.text.blocks(lines.BLOCK_BYTES)) as blocks:
            for block in blocks:
                yield self._rows(block, used, whole)

    def _check_lists(self, paths: list[Keys]) -> None:
        """The items of one list belong together. As lists of ids, every source would meet every destination."""
        for holder in sorted(self._lists):
            if sum(path[: len(holder)] == holder for path in paths) > 1:
                steps = "".join(f".{json.dumps(key, ensure_ascii=False)}" for key in holder)
                raise TriclusterError(
                    f"{self.name}: the rows are the items of {shown('.'.join(holder))}. "
                    f"Take them out: jq -c '{steps}[]' FILE | tricluster ... -"
                )

    def _rows(self, block: Block, used: list[int], whole: bool) -> Rows:
        texts = pl.Series([block.text[:-1].decode()]).str.split("\n").explode().str.strip_chars()
        filled = mask_of(texts != "")
        texts = texts.filter(filled)
        if b"\\" in block.text and re.search(rb"\\u[dD]", block.text):
            texts = with_whole_characters(texts)
        is_flat = b"[" not in block.text and block.text.count(b"{") <= len(texts)
        rows = Rows({}, np.flatnonzero(filled) + block.first_line, list(block.faults))
        paths = [self._paths[position] for position in used]
        try:
            columns = json_values.texts_of_lines(texts, paths, is_flat)
            others = json_values.typed_of_lines(texts) if whole else {}
        except Irregular:
            records = _sound_records(texts, rows)
            columns = [json_values.texts_of_records(records, path) for path in paths]
            check_width(self.name, len({key for record in records for key in record}) if whole else 0)
            others = dict(json_values.typed_of_records(records)) if whole else {}
        rows.columns = {position: column.alias("") for position, column in zip(used, columns, strict=True)}
        if whole:
            check_width(self.name, len(others))
            for position, name in enumerate(self.names[: self._own]):
                rows.columns.setdefault(position, others.pop(name, pl.Series().clear(len(rows.lines))).alias(""))
            rows.unannounced = [(name, column.alias("")) for name, column in others.items()]
        return rows


def _sound_records(texts: pl.Series, rows: Rows) -> list[Record]:
    """Takes the other lines out of `rows`: as faults, unless they are comments."""
    records = [record_in(text) for text in texts]
    sound = np.array([record is not None for record in records], bool)
    for index in np.flatnonzero(~sound):
        if not (text := texts[int(index)]).startswith(("#", "%")):
            rows.faults.append(Fault(int(rows.lines[index]), "invalid_json", f"{shown(text)} is not a JSON object"))
    rows.lines = rows.lines[sound]
    return [record for record in records if record is not None]
