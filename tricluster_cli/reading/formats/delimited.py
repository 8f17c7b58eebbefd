"""Reads CSV and its relatives a block at a time."""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes import lines
from tricluster_cli.reading.bytes.inputs import Tick
from tricluster_cli.reading.bytes.lines import Block, Text
from tricluster_cli.reading.formats.block_parser import BlockParser
from tricluster_cli.reading.formats.declarations import other_declarations
from tricluster_cli.reading.formats.dialect import Dialect
from tricluster_cli.reading.formats.text_table import TextTable
from tricluster_cli.reading.table import Rows


class DelimitedTable(TextTable):
    def __init__(self, text: Text, dialect: Dialect, tick: Tick) -> None:
        super().__init__(text)
        self.dialect, self.tick = dialect, tick
        self.has_header = dialect.header is not None
        self.names = dialect.header or [f"column_{position + 1}" for position in range(dialect.width)]
        self.names = [name.translate(str.maketrans(text.stand_ins)) for name in self.names]
        self.names = self.names[: dialect.width - dialect.trailing_separator]
        self.sample = dialect.sample

    def form(self) -> dict[str, Any]:
        return {"format": "csv", **self.text.form(), "separator": self.dialect.separator, "header": self.has_header}

    def doubt(self) -> str | None:
        return " ".join(filter(None, [super().doubt(), self.dialect.doubt])) or None

    def confirm_header(self) -> None:
        if self.dialect.is_header_unsure:
            self.dialect = replace(self.dialect, doubt=None, is_header_unsure=False)

    def hint(self, error: str) -> str:
        if not self.has_header and error.startswith(f"{self.place(self.dialect.first_line)}: cannot read the time"):
            return super().hint(error) or " If that line names the columns, give --header."
        may_be_row = self.dialect.is_header_unsure and "--source" in error
        return super().hint(error) or " If those are values and no names, give --no-header." * may_be_row

    def read(self, used: list[int], whole: bool) -> Generator[Rows]:
        wanted = list(range(len(self.names))) if whole else used
        parser_of = partial(BlockParser, self.text, self.dialect, self.tick, used, wanted)
        held = Block(b"", 0, 0, [])  # a record whose quote was still open at the end of its block
        parsing: Future[tuple[Rows, Block]] | None = None

        def parse(block: Block) -> tuple[Rows, Block]:
            parser = parser_of(block, last=False)
            return parser.rows(), parser.held

        # A thread parses one block while the caller works on the rows of the one before.
        with closing(self.text.blocks(lines.BLOCK_BYTES)) as blocks, ThreadPoolExecutor(1) as pool:
            for block in blocks:
                ready, held = parsing.result() if parsing else (None, held)
                if (above := self.dialect.first_line - block.first_line) > 0:
                    block = _from_line(block, above)
                self._check_declarations(block)
                if held.text:
                    block = Block(
                        held.text + block.text, held.first_line, held.line_count + block.line_count, block.faults
                    )
                parsing = pool.submit(parse, block) if block.text else None
                if ready is not None:
                    yield ready
            if parsing:
                ready, held = parsing.result()
                yield ready
        if held.text:
            yield parser_of(held, last=True).rows()

    def _check_declarations(self, block: Block) -> None:
        if declared := self.dialect.declaration:
            for line in other_declarations(block.text, declared.names, self.dialect.separator):
                place = self.place(block.first_line + line)
                raise TriclusterError(f"{place}: other columns are declared from here on. Give the parts as two files.")


def _from_line(block: Block, count: int) -> Block:
    count = min(count, block.line_count)
    faults = [fault for fault in block.faults if fault.line >= block.first_line + count]
    return Block(block.text.split(b"\n", count)[-1], block.first_line + count, block.line_count - count, faults)
