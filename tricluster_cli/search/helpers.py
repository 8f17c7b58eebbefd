"""A pool of threads whose `map` may be called from within its own calls."""

from __future__ import annotations

import contextlib
import queue
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any


class Helpers(ThreadPoolExecutor):
    def __init__(self, threads: int, name: str = "") -> None:
        super().__init__(threads, name)
        self._count = threads

    def share(self, function: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
        """The caller does the pieces itself, and any idle thread joins in. No piece outlives the call.

        The main thread only waits, so that it hears signals. A signal ends that wait at once.
        """
        if self._count == 1:
            return list(map(function, *arguments))
        if threading.current_thread() is threading.main_thread():
            return list(self.map(function, *arguments))
        pieces = list(zip(*arguments, strict=True))
        outcomes: list[Any] = [None] * len(pieces)
        waiting, ended = queue.SimpleQueue[int](), queue.SimpleQueue[Exception | None]()
        for number in range(len(pieces)):
            waiting.put(number)

        def work() -> None:
            with contextlib.suppress(queue.Empty):
                while True:
                    number = waiting.get_nowait()
                    try:
                        outcomes[number] = function(*pieces[number])
                        ended.put(None)
                    except Exception as failure:
                        ended.put(failure)

        asked = []
        with contextlib.suppress(RuntimeError):  # the pool is closed, or there is no room for a thread's stack
            for _ in range(min(self._count, len(pieces)) - 1):
                asked.append(self.submit(work))
        work()
        for helper in asked:
            helper.cancel()
        if failures := [failure for _ in pieces if (failure := ended.get())]:
            raise failures[0]
        return outcomes
