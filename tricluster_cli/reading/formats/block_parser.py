"""Splits a block of delimited text into columns. Each line is a row, a blank, a comment or a fault."""

from __future__ import annotations

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes.inputs import Tick
from tricluster_cli.reading.bytes.lines import Block, Text, is_comment
from tricluster_cli.reading.formats.dialect import Dialect
from tricluster_cli.reading.formats.fields import OpenQuote, Record, record_at, split_line, with_doubled_quotes
from tricluster_cli.reading.formats.records import (
    QUOTE,
    Records,
    find_records,
    has_regular_quotes,
    only,
    with_single_spaces,
)
from tricluster_cli.reading.options import SPACES
from tricluster_cli.reading.table import Fault, Mask, Rows, mask_of, shown
from tricluster_cli.reading.times.layouts import looks_like_time

_STAND_INS = bytes(range(0x1F, 0x0D, -1)) + bytes(range(1, 9))  # for a separator of several bytes


class BlockParser:
    def __init__(
        self, source: Text, dialect: Dialect, tick: Tick, used: list[int], wanted: list[int], block: Block, last: bool
    ) -> None:
        self.source, self.dialect, self.tick = source, dialect, tick
        self.block, self.used, self.wanted, self.last = block, used, wanted, last
        self.width, self.written = dialect.width, dialect.separator
        self.faults = list(block.faults)
        self.held = Block(b"", 0, 0, [])
        self.marked_lines: list[int] = []  # repaired lines that started with # or %, now perhaps behind a quote
        self.separator = self.written.encode()
        self.text = block.text
        if len(self.separator) > 1:
            spare = next((byte for byte in _STAND_INS if byte not in self.text), None)
            if spare is None:
                raise TriclusterError(f"{source.place(block.first_line)}: what follows is not text.")
            self.separator = bytes([spare])
            self.text = self.text.replace(self.written.encode(), self.separator)

    def rows(self) -> Rows:
        rows = self._plain_rows() if QUOTE not in self.text else None
        rows = rows or self._counted_rows()
        if self.dialect.trailing_separator:
            rows = self._without_overfull(rows)
        if stand_ins := self.source.stand_ins:
            rows.columns = {at: column.str.replace_many(stand_ins) for at, column in rows.columns.items()}
        if declared := self.dialect.declaration:
            rows.columns |= {at: rows.columns[at].replace(declared.empty, None) for at in self.used if declared.empty}
        return rows

    def _plain_rows(self) -> Rows | None:
        """If every line reaches the last column and the separators add up, none can have one too many."""
        if self.written == SPACES:
            self.text = with_single_spaces(self.text)
        data = np.frombuffer(self.text, np.uint8)
        count = self.block.line_count
        if np.count_nonzero(data == self.separator[0]) != count * (self.width - 1) or self._may_have_marks():
            return None
        try:
            columns = self._parsed(self.text, [*self.wanted, self.width - 1])
        except pl.exceptions.PolarsError:
            return None
        if len(columns[self.width - 1]) != count or columns[self.width - 1].has_nulls():
            return None
        if self._may_be_padded():
            columns |= {position: columns[position].str.strip_chars(" \t") for position in self.used}
        return Rows(columns, np.arange(self.block.first_line, self.block.first_line + count), self.faults)

    def _may_have_marks(self) -> bool:
        return b"#" in self.text or b"%" in self.text

    def _may_be_padded(self) -> bool:
        return self.written != SPACES and (b" " in self.text or (self.written != "\t" and b"\t" in self.text))

    def _counted_rows(self) -> Rows:
        records = self._records()
        data = np.frombuffer(self.text, np.uint8)
        kept = records.widths == self.width
        marked = np.isin(data[records.starts], list(b"#%"))
        if self.written == SPACES and marked.any():  # a mark that stands alone is no id
            after = data[np.minimum(records.starts + 1, len(data) - 1)]
            kept &= ~(marked & np.isin(after, list(b" #%")))
        marked |= np.isin(records.lines, self.marked_lines)
        for index in np.flatnonzero(~kept & ~marked & (records.ends - records.starts > 1)):
            line = self._as_written(self.text[records.starts[index] : records.ends[index] - 1])
            if line.replace(self.written.encode(), b"").strip() and not is_comment(line):
                message = self._width_problem(int(records.widths[index]), line)
                self._fault(int(records.lines[index]), "wrong_field_count", message)
        columns = self._parsed(only(data, records, kept), self.wanted + [self.width - 1] * self._trails())
        if any(len(column) != np.count_nonzero(kept) for column in columns.values()):
            raise TriclusterError(
                f"{self.source.place(self.block.first_line)}: lines from here on cannot be told apart."
            )
        if self._may_be_padded():
            for position in self.used:
                quoted = pl.Series(data[records.field_starts(kept, position)] == QUOTE)
                columns[position] = columns[position].zip_with(quoted, columns[position].str.strip_chars(" \t"))
        if self.separator != self.written.encode():
            stand_in = self.separator.decode()
            columns = {at: column.str.replace_many([stand_in], [self.written]) for at, column in columns.items()}
        return Rows(columns, records.lines[kept] + self.block.first_line, self.faults, marked[kept])

    def _width_problem(self, width: int, line: bytes) -> str:
        sample = self.dialect.sample
        if not sample or len(sample[0]) != self.width:
            cause = "is --separator right?"
        else:  # the other rows fit, so the separator does too
            cause = "a trailer, or a line that was cut?" if width < self.width else "a value that lacks its quotes?"
        return f"{width} field{'s' * (width != 1)} where {self.width} are expected, in {shown(line)} ({cause})"

    def _trails(self) -> bool:
        return self.dialect.trailing_separator

    def _records(self) -> Records:
        """Leaves `text` with regular quotes, and in `held` a last record that the next block may complete."""
        blanks = b" \t" if self.written == SPACES else self.separator
        if QUOTE not in self.text or has_regular_quotes(np.frombuffer(self.text, np.uint8), blanks):
            text = with_single_spaces(self.text) if self.written == SPACES else self.text
            records = find_records(np.frombuffer(text, np.uint8), self.separator[0])
            end = int(records.ends[-1]) if len(records.ends) else 0
            spanning = zip(records.starts[records.spans_lines], records.ends[records.spans_lines], strict=True)
            doubtful = any(self._swallows_rows(text[start:stop]) for start, stop in spanning)
            if not doubtful and (records.widths[records.spans_lines] == self.width).all() and self._hold(text[end:]):
                self.text = text
                return records
        self.text = self._repaired()
        if self.written == SPACES and self.text:
            self.text = with_single_spaces(self.text)
        return find_records(np.frombuffer(self.text, np.uint8), self.separator[0])

    def _hold(self, rest: bytes) -> bool:
        if rest and (self.last or len(rest) > limits.LINE_BYTES):
            return False
        count = rest.count(b"\n")
        self.held = Block(self._as_written(rest), self.block.first_line + self.block.line_count - count, count, [])
        return True

    def _swallows_rows(self, record: bytes) -> bool:
        """Two stray quotes make one valid field of all between them. Then its lines are whole rows by themselves."""
        first, _, rest = record.partition(b"\n")
        if min(first.count(self.separator), rest.count(self.separator)) < self.width - 1:
            return False
        rows = (split_line(line.replace(b'"', b""), self.separator.decode()) for line in rest.splitlines())
        return any(row and len(row) == self.width and self._has_time(row) for row in rows)

    def _has_time(self, row: list[str]) -> bool:
        return any(looks_like_time(row[position]) for position in self.used)

    def _repaired(self) -> bytes:
        """Visits the lines that have a quote: rewrites each as RFC 4180 asks, or blanks it as a fault."""
        text, pieces = self.text, []
        done = line = 0
        while (quote := text.find(b'"', done)) >= 0:
            start = text.rfind(b"\n", 0, quote) + 1
            pieces.append(text[done:start])
            line += text.count(b"\n", done, start)
            done = text.index(b"\n", quote) + 1
            try:
                record = self._escaped_record(start, done) or record_at(text, start, self.separator)
            except OpenQuote:
                if self._hold(text[start:]):
                    return b"".join(pieces)
                record = None
            if record and (record.end == done or self._is_one_row(record, start)):
                pieces.append(self.separator.join(map(_regular, record.fields)) + b"\n")
                self.marked_lines += [line] * is_comment(text[start:done])
                done = record.end
            else:
                pieces.append(b"\n")
                if not is_comment(text[start:done]):
                    value = shown(self._as_written(text[start : done - 1]))
                    self._fault(line, "unclosed_quote", f"a quote is not closed at the end of its field, in {value}")
            line += text.count(b"\n", start, done)
            if len(pieces) % 20_000 == 0:
                self.tick()
        return b"".join([*pieces, text[done:]])

    def _escaped_record(self, start: int, end: int) -> Record | None:
        """Web servers and MySQL write a quote as \\". That counts only where a line is no row otherwise."""
        line, separator = self.text[start:end], self.separator.decode()
        if rb"\"" not in line or len(split_line(line[:-1], separator) or ()) == self.width:
            return None
        doubled = with_doubled_quotes(line)
        if len(split_line(doubled[:-1], separator) or ()) != self.width:
            return None
        record = record_at(doubled, 0, self.separator)
        return record and Record(record.fields, end)

    def _is_one_row(self, record: Record, start: int) -> bool:
        return len(record.fields) == self.width and not self._swallows_rows(self.text[start : record.end])

    def _as_written(self, text: bytes) -> bytes:
        return text.replace(self.separator, self.written.encode())

    def _fault(self, line: int, reason: str, message: str) -> None:
        self.faults.append(Fault(self.block.first_line + line, reason, message))

    def _parsed(self, text: bytes, positions: list[int]) -> dict[int, pl.Series]:
        # Under a header of our own, polars cannot take the first bytes of an id for a compressed file's.
        names = [f"c{position}" for position in range(self.width)]
        positions = sorted(set(positions))
        frame = pl.read_csv(
            self.separator.join(b'"%s"' % name.encode() for name in names) + b"\n" + text,
            separator=self.separator.decode(),
            schema=dict.fromkeys(names, pl.String),
            columns=positions,
        )
        return dict(zip(positions, frame.get_columns(), strict=True))

    def _without_overfull(self, rows: Rows) -> Rows:
        """After the separator that ends each row, there must be nothing."""
        extra = rows.columns.pop(self.width - 1)
        kept: Mask = ~mask_of(extra.str.strip_chars() != "")
        for index in np.flatnonzero(~kept):
            message = f"{self.width} fields where {self.width - 1} are expected, the last {shown(extra[int(index)])}"
            rows.faults.append(Fault(int(rows.lines[index]), "wrong_field_count", message))
        columns = {position: column.filter(kept) for position, column in rows.columns.items()}
        return Rows(columns, rows.lines[kept], rows.faults, None if rows.marked is None else rows.marked[kept])


def _regular(field: bytes) -> bytes:
    if field.startswith(b'"') or QUOTE not in field:
        return field
    return b'"' + field.strip(b" \t").replace(b'"', b'""') + b'"'
