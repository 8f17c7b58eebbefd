"""What the tables that are read from lines of text have in common."""

from __future__ import annotations

from tricluster_cli.reading.bytes.lines import Text
from tricluster_cli.reading.table import Table


class TextTable(Table):
    def __init__(self, text: Text) -> None:
        super().__init__(text.source.name, text.source.partition)
        self.text = text

    def doubt(self) -> str | None:
        return self.text.doubt

    def hint(self, error: str) -> str:
        return self.text.hint(error)
