"""Adds up located edges as they stream by, so that memory follows the distinct ones."""

from __future__ import annotations

import numpy as np

from tricluster_cli.applying.locating import Located
from tricluster_cli.reading.counting.distinct import Column, sort_and_count
from tricluster_cli.reading.table import Mask

_MERGE_ROWS = 1 << 20


class Tally:
    def __init__(self) -> None:
        self._pieces: list[list[Column]] = []
        self._held, self._merge_at = 0, _MERGE_ROWS

    def add(self, edges: Located, rows: Mask | slice = slice(None)) -> None:
        piece: list[Column] = [edges.context[rows], edges.source[rows], edges.destination[rows], edges.weight[rows]]
        if len(piece[0]):
            self._pieces.append(piece)
            self._held += len(piece[0])
        if self._held > self._merge_at:
            self._pieces = [self.distinct()]
            self._held = len(self._pieces[0][0])
            self._merge_at = max(_MERGE_ROWS, 3 * self._held)

    def distinct(self) -> list[Column]:
        """Contexts, sources, destinations and counts, sorted in that order; or no column, if nothing was added."""
        columns = [np.concatenate(parts) for parts in zip(*self._pieces, strict=True)]
        return sort_and_count(columns) if columns else []
