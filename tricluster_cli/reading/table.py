"""What every format of log offers to the stream: column names, then rows with their line numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes.inputs import Input

Mask = NDArray[np.bool_]
Integers = NDArray[np.int64]


class Fault(NamedTuple):
    """A malformed row: it stops the run, or is counted under its reason."""

    line: int
    reason: str
    message: str


@dataclass
class Rows:
    columns: dict[int, pl.Series]  # by position
    lines: Integers  # where each row starts in its file, from 1
    faults: list[Fault] = field(default_factory=list)  # rows that could not be split into columns
    marked: Mask | None = None  # rows that start with # or %, and are comments unless they read as edges
    unannounced: list[tuple[str, pl.Series]] = field(default_factory=list)  # columns that `Table.names` lacks


class Table:
    """One input. `names` is empty if it holds nothing at all."""

    row_word = "line"
    input: Input | None = None  # once the stream has it

    def __init__(self, name: str, partition: dict[str, str | None]) -> None:
        self.name = name
        self.partition = partition
        self.identity: Hashable = name  # the same for one file under two names
        self.names: list[str] = []
        self.has_header = True
        self.sample: list[list[str]] = []  # the first rows of a text table

    def form(self) -> dict[str, Any]:
        """What was detected, for the summary."""
        raise NotImplementedError

    def read(self, used: list[int], whole: bool) -> Generator[Rows]:
        """Gives the `used` columns, or all of them if `whole`."""
        raise NotImplementedError

    def tiers(self) -> list[Sequence[int]]:
        """The positions among which a role is looked for by name: in the first of these that has a candidate."""
        return [range(len(self.names))]

    def doubt(self) -> str | None:
        """After reading: a guess that changes no edge, but that the user should hear of."""
        return None

    def confirm_header(self) -> None:
        """Another file begins with the same line, so that is no row."""

    def hint(self, error: str) -> str:
        """Sentences for the end of an error about this table, where a guess about its form may be the cause."""
        return ""

    def place(self, line: int) -> str:
        return f"{self.name}, {self.row_word} {line}"


def repeated_files(tables: Iterable[Table]) -> Iterator[str]:
    """A warning for each file that is read more than once, under whatever names."""
    names: dict[Hashable, list[str]] = {}
    for table in tables:
        names.setdefault(table.identity, []).append(table.name)
    for first, *others in names.values():
        if others:
            alias = next((f" (also as {other})" for other in others if other != first), "")
            yield f"{first} is given {len(others) + 1} times{alias}, and counts each time."


def confirm_shared_headers(tables: Sequence[Table]) -> None:
    files = Counter(names for names, _ in {(tuple(table.names), table.identity) for table in tables})
    for table in tables:
        if files[tuple(table.names)] > 1:
            table.confirm_header()


def check_width(name: str, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise TriclusterError(f"{name} has more than {limits.COLUMNS:,} columns, the limit. Is --separator right?")


def shown(value: object) -> str:
    """A user's value, quoted and cut short for a message."""
    text = value[:400].decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)
    return f"'{text[:100]}...'" if len(text) > 100 else f"'{text}'"


def listed(names: Iterable[str]) -> str:
    entries = [f"{position} {shown(name)}" for position, name in enumerate(names, 1)]
    return ", ".join(entries[:40]) + (f" and {len(entries) - 40:,} more" if len(entries) > 40 else "")


def some_of(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:10])) + (f" and {len(names) - 10:,} more" if len(names) > 10 else "")


def mask_of(condition: pl.Series) -> Mask:
    """Nulls are false."""
    return condition.fill_null(False).to_numpy()
