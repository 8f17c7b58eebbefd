"""The connection to a Dask scheduler. Only `--scheduler` imports this."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import wait
from typing import Any

from tricluster_cli.errors import TriclusterError, WorkerLost
from tricluster_cli.version import VERSION

CONNECT_SECONDS = 4
WORKER_SECONDS = 30  # how long a cluster may be without a worker


def _version() -> str:
    return VERSION


def _silence_dask() -> None:
    """Dask gives some of its loggers levels of their own, which their parent's does not override."""
    for name in "asyncio", *logging.root.manager.loggerDict:
        if name.partition(".")[0] in ("distributed", "tornado", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)


def ends_within(future: Any, seconds: float) -> bool:
    try:
        future.exception(timeout=seconds)
    except TimeoutError:
        return False
    return True


class Scheduler:
    """Connects at once, so that a wrong address is found before the log is read."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise TriclusterError('--scheduler needs Dask: install with pip install ".[cluster]".') from None
        _silence_dask()
        self._address, self._give_up = address, math.inf
        self.is_patient = True  # whether anybody still waits for a worker to come
        with self.explained("cannot be reached"):
            self.client: Any = distributed.Client(  # type: ignore[no-untyped-call]
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        try:
            with self.explained("has no worker"):
                self.client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            with self.explained("has a worker without tricluster"):
                versions = set(self.client.run(_version).values())
            if versions != {VERSION}:
                raise TriclusterError(f"Every worker of {address} needs tricluster {VERSION}, as installed here.")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.is_patient = False
        with contextlib.suppress(Exception):
            self.client.close(timeout=1)

    def has_workers(self) -> bool:
        """Raises once there has been none for too long, or nobody waits for them any more."""
        if self.client.nthreads():
            self._give_up = math.inf
            return True
        self._give_up = min(self._give_up, time.monotonic() + WORKER_SECONDS)
        if not self.is_patient or time.monotonic() > self._give_up:
            raise TriclusterError(f"The Dask cluster at {self._address} has lost all its workers.")
        return False

    def awaited(self, call: Coroutine[Any, Any, Any], seconds: float, look: Callable[[], None]) -> Any:
        """The answer of an asynchronous call of the client. `look` is called every so many seconds, and may raise."""
        future = asyncio.run_coroutine_threadsafe(call, self.client.loop.asyncio_loop)
        try:
            while not wait([future], seconds).done:
                look()
        finally:
            future.cancel()
        return future.result()

    @contextlib.contextmanager
    def explained(self, what: str) -> Iterator[None]:
        try:
            yield
        except (TriclusterError, MemoryError, WorkerLost):
            raise
        except Exception as failure:
            reason = str(failure).partition("\n")[0] or type(failure).__name__
            raise TriclusterError(f"The Dask cluster at {self._address} (--scheduler) {what}: {reason}") from failure
