"""Numbers ids as they stream by.

A polars Categorical does the same several times slower once there are many ids, and a join builds its table anew
for every batch.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

Codes = NDArray[np.int32]
Hashes = NDArray[np.int64]
_FREE = -1


def _hashes(ids: pl.Series) -> Hashes:
    return ids.hash().to_numpy().view(np.int64)


class Vocabulary:
    """A hash table with linear probing, worked a batch at a time. Codes are dense, and in no useful order."""

    def __init__(self) -> None:
        self.ids = pl.Series("vertex", [], pl.String)  # by code
        self._hashes: Hashes = np.zeros(1, np.int64)  # by code, with room to grow
        self._slots: Codes = np.full(1, _FREE, np.int32)
        self._collided: dict[str, int] = {}  # ids whose hash another id had first

    def codes(self, ids: pl.Series) -> Codes:
        """Adds the ids that are new. None may be null."""
        self._make_room(len(self.ids) + len(ids))
        codes, new_rows = self._probe(_hashes(ids))
        if len(new_rows):
            self._append(ids.gather(new_rows))
        for row in (self.ids.gather(codes) != ids).arg_true():
            if ids[row] not in self._collided:
                self._collided[ids[row]] = len(self.ids)
                self._append(ids.slice(row, 1))
            codes[row] = self._collided[ids[row]]
        return codes

    def _append(self, ids: pl.Series) -> None:
        self.ids.append(ids + "")  # a copy: a view would keep the text of its whole batch alive
        if self.ids.n_chunks() > 4:
            self.ids = self.ids.rechunk()

    def _probe(self, hashes: Hashes) -> tuple[Codes, NDArray[np.intp]]:
        """The code of each hash, and for each new code a row that has it."""
        last = len(self._slots) - 1
        slots = hashes & last
        codes = self._slots.take(slots)
        rows = np.flatnonzero((codes == _FREE) | (self._hashes.take(codes) != hashes))
        slots, size, new_rows = slots[rows], len(self.ids), [rows[:0]]
        while len(rows):
            free = self._slots[slots] == _FREE
            winners = self._claim(slots[free], np.flatnonzero(free))
            self._slots[slots[winners]] = np.arange(size, size + len(winners))
            self._hashes[size : size + len(winners)] = hashes[rows[winners]]
            size += len(winners)
            new_rows.append(rows[winners])
            codes[rows] = found = self._slots[slots]
            other = self._hashes[found] != hashes[rows]
            rows, slots = rows[other], (slots[other] + 1) & last
        return codes, np.concatenate(new_rows)

    def _claim(self, slots: Hashes, claimants: NDArray[np.intp]) -> NDArray[np.intp]:
        """Of several that write to one slot, one is left standing."""
        self._slots[slots] = claimants
        return claimants.compress(self._slots[slots] == claimants)

    def _make_room(self, size: int) -> None:
        if size <= len(self._hashes):
            return
        capacity = 1 << size.bit_length()
        self._hashes = np.concatenate([self._hashes, np.zeros(capacity - len(self._hashes), np.int64)])
        self._slots = np.full(2 * capacity, _FREE, np.int32)
        waiting = np.delete(np.arange(len(self.ids)), list(self._collided.values()))
        slots = self._hashes[waiting] & (2 * capacity - 1)
        while len(waiting):
            free = self._slots[slots] == _FREE
            self._slots[slots[free]] = waiting[free]
            displaced = self._slots[slots] != waiting
            waiting, slots = waiting[displaced], (slots[displaced] + 1) & (2 * capacity - 1)


def ranked(vocabularies: Sequence[Vocabulary], shared: bool) -> tuple[list[pl.Series], list[Codes]]:
    """For each, its ids in order and the place of each code among them. If `shared`, all have the ids of all."""
    ids = [vocabulary.ids for vocabulary in vocabularies]
    if shared:
        everyone = pl.concat(ids).unique().sort().rechunk()
        return [everyone] * len(ids), [everyone.search_sorted(own).to_numpy().astype(np.int32) for own in ids]
    orders = [own.arg_sort() for own in ids]
    ordered = [own.gather(order).rechunk() for own, order in zip(ids, orders, strict=True)]
    return ordered, [order.arg_sort().to_numpy().astype(np.int32) for order in orders]
