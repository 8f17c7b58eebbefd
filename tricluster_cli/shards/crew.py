"""The keepers of one log, as whoever builds and searches its shards sees them."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import Any, Protocol, TypeVar

from tricluster_cli.reading.bytes.inputs import TICK_SECONDS
from tricluster_cli.shards.keeper import Keeper
from tricluster_cli.shards.layout import Layout

Answer = TypeVar("Answer")
Watch = Callable[[float | None], None]  # is told the share that is done, if that is known, and may raise


class Crew(Protocol):
    def __len__(self) -> int: ...

    def each(
        self, method: Callable[..., Answer], arguments: Sequence[Sequence[Any]], watch: Watch | None = None
    ) -> list[Answer]:
        """Calls `method(keeper, *its arguments)` on all at once. It may raise `WorkerLost`."""

    def exchange(self, axis: int, layout: Layout, watch: Watch) -> None:
        """Brings each bucket of an axis to the keeper of its shard."""


class Alone:
    """The one keeper of this process."""

    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper

    def __len__(self) -> int:
        return 1

    def each(
        self, method: Callable[..., Answer], arguments: Sequence[Sequence[Any]], watch: Watch | None = None
    ) -> list[Answer]:
        if watch is None:
            return [method(self._keeper, *arguments[0])]
        future: Future[Answer] = Future()

        def run() -> None:
            try:
                future.set_result(method(self._keeper, *arguments[0]))
            except BaseException as failure:
                future.set_exception(failure)

        threading.Thread(target=run, daemon=True).start()
        while not wait([future], TICK_SECONDS).done:
            watch(self._keeper.done)
        return [future.result()]

    def exchange(self, axis: int, layout: Layout, watch: Watch) -> None:
        pass
