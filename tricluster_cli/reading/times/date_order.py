"""Whether 01/02/03 starts with the day, the month or the year. Each file settles it, or else the others do."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.table import Integers, mask_of, shown
from tricluster_cli.reading.times.form import Correction, TimeConflict, first_of
from tricluster_cli.reading.times.layouts import ORDERS, Layout, Order
from tricluster_cli.reading.times.parsing import micros_of

Place = Callable[[int], str]  # of a row of the batch, for a message


class OrderChanged(Exception):
    """No earlier batch is affected, so only this one is read again."""


class _Example(NamedTuple):
    place: str
    value: str
    layout: Layout


class FileOrder:
    """Every date of a file strikes out the orders that cannot read it."""

    def __init__(self, assumed: Order) -> None:
        self.possible: list[Order] = list(ORDERS)
        self.assumed = assumed
        self.in_use = False  # an earlier batch of this pass was read in the assumed order
        self._witness = ""  # the last date that struck one out
        self._rivals: dict[Order, _Example] = {}  # a date that each would read otherwise

    def assume(self, order: Order) -> None:
        self.assumed, self._rivals = order, {}

    def micros(self, text: pl.Series, rows: Integers, layout: Layout, place: Place) -> pl.Series:
        if self.possible == [self.assumed] and self.assumed in layout.orders and self.assumed != "year":
            micros = micros_of(text, layout.orders[self.assumed], "date")
            if not micros.has_nulls():
                return micros
        readings = {order: micros_of(text, pattern, "date") for order, pattern in layout.orders.items()}
        self._strike_out(text, rows, readings)
        if self.assumed not in self.possible:
            self.assume(self.possible[0])
            if self.in_use:
                row = int(rows[first_of(mask_of(text == self._witness))])
                raise Correction(row, f"--time-format {self.assumed}-first")
            raise OrderChanged
        micros = readings.get(self.assumed, readings["day"])
        # One impossible day, such as 31/04/22, is all that it takes to leave only the year, so that is never sure.
        for order in readings if self.assumed == "year" else self.possible:
            if order in readings and order not in self._rivals:
                differ = mask_of(micros.is_not_null() & micros.ne_missing(readings[order]))
                if differ.any():
                    self._rivals[order] = _Example(place(int(rows[first_of(differ)])), text[first_of(differ)], layout)
        return micros

    def _strike_out(self, text: pl.Series, rows: Integers, readings: dict[Order, pl.Series]) -> None:
        valid = {order: mask_of(micros.is_not_null()) for order, micros in readings.items()}
        is_date = np.logical_or.reduce(list(valid.values()))
        against = {order: is_date & ~valid.get(order, np.False_) for order in self.possible}
        for row, order in sorted((first_of(failing), order) for order, failing in against.items() if failing.any()):
            if self.possible == [order]:
                first = next(other for other in valid if valid[other][row])
                message = f"{shown(text[row])} has the {first} first, unlike {shown(self._witness)}. Give --time-format"
                raise TimeConflict(int(rows[row]), message)
            self.possible.remove(order)
            if order != "year" or not self._witness:
                self._witness = text[row]

    @property
    def open_example(self) -> _Example | None:
        """A date whose meaning depends on an order that the file has not settled."""
        rivals = [order for order in self._rivals if order in self.possible or self.assumed == "year"]
        return self._rivals[rivals[0]] if rivals else None


class DateOrders:
    """`given` is by --time-format, and `earlier` is the order in a model's log. Both yield to a file's own dates."""

    def __init__(self, given: Order | None, earlier: Order | None) -> None:
        self._given, self._earlier = given, earlier
        self._files: dict[int, FileOrder] = {}

    def of_file(self, number: int) -> FileOrder:
        if number not in self._files:
            latest = next((file.assumed for file in reversed(self._files.values())), None)
            self._files[number] = FileOrder(self._given or latest or self._earlier or "day")
        self._files[number].in_use = False
        return self._files[number]

    def confirm(self, leader: DateOrders | None = None) -> None:
        """The `leader` is another column of the same log, whose order counts as a model's does."""
        if leader and len(used := leader.used()) == 1:
            self._earlier = used[0]
        shared = [order for order in ORDERS if all(order in file.possible for file in self._files.values())]
        common = shared[0] if len(shared) == 1 and shared != ["year"] else self._earlier if shared else None
        wanted, wrong = self._given or common, False
        for file in self._files.values():
            if example := file.open_example:
                if wanted not in file.possible:
                    raise TriclusterError(_question(example, file, files_differ=not shared))
                if wanted != file.assumed:
                    file.assume(wanted)
                    wrong = True
        if wrong:
            raise Correction(-1, f"--time-format {wanted}-first")

    def used(self) -> list[Order]:
        decided = {file.assumed for file in self._files.values() if len(file.possible) == 1 or file.open_example}
        return [order for order in ORDERS if order in decided]


def _question(example: _Example, file: FileOrder, files_differ: bool) -> str:
    orders = [order for order in example.layout.orders if order in file.possible]
    orders = orders if len(orders) > 1 else list(example.layout.orders)
    formats = [
        f"{order}-first" if files_differ else shown(example.layout.orders[order].replace("%9f", "%f"))
        for order in orders
    ]
    others = ", and the other files differ" * files_differ
    return (
        f"{example.place}: {'the year has two digits, and ' * ('year' in orders)}no row tells whether "
        f"{shown(example.value)} has the {' or the '.join(orders)} first{others}. "
        f"Give --time-format {' or --time-format '.join(formats)}."
    )
