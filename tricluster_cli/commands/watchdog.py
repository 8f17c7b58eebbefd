"""Turns the many ways of dying under `ulimit -v` into one line.

Compiled libraries abort when they are refused memory, and only another process can speak after that. So under such a
limit the command runs in a child, and what its libraries write to standard error is held back until it has ended.
"""

from __future__ import annotations

import mmap
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

from tricluster_cli import machine
from tricluster_cli.errors import ENDING_SIGNALS

_CRASHES = {signal.SIGABRT, signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGTRAP}
_PR_SET_PDEATHSIG = 1
_BYTES_PER_ARENA = 2 << 30
_FROM_THE_KERNEL = 0x80


def out_of_address_space(limit: int) -> str:
    return (
        f"Error: out of memory: ulimit -v or -d allows {limit / 1e6:,.0f} MB, and counts memory that is only reserved. "
        "Raise it, or cap the memory in use with --memory-limit instead."
    )


def run_watched(command: Callable[[], int], limit: int) -> NoReturn:
    """Exits with the command's code. Call it before any thread starts."""
    held_back = os.memfd_create("stderr")
    ending = mmap.mmap(-1, 2)  # shared: whether the command came to its end, and with which code
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {*ENDING_SIGNALS, signal.SIGCHLD})
    if not (child := os.fork()):
        try:
            _prepare_child(held_back, limit)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            ending[:] = bytes([True, command()])
        except BaseException:
            if not machine.address_space_ran_short():  # a fault of our own
                sys.excepthook(*sys.exc_info())
                ending[:] = bytes([True, 1])
        finally:
            os._exit(ending[1])

    killer = _wait_for(child)
    if ending[0]:
        if ending[1] == 0:
            with os.fdopen(held_back, "rb") as lines:
                lines.seek(0)
                sys.stderr.buffer.writelines(line for line in lines if not line.startswith(b"<jemalloc>"))
        sys.exit(ending[1])
    if killer and killer not in _CRASHES:
        sys.exit(128 + killer)
    sys.exit(out_of_address_space(limit))


def _prepare_child(held_back: int, limit: int) -> None:
    import ctypes

    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # glibc would reserve 64 MB for each thread, and OpenBLAS, whose threads nothing here needs, more for each core.
    machine.limit_arenas(1 + limit // _BYTES_PER_ARENA)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ["RUST_BACKTRACE"] = "0"
    sys.stderr = os.fdopen(os.dup(2), "w", 1, sys.stderr.encoding, "backslashreplace")
    os.dup2(held_back, 2)
    warnings.showwarning = lambda message, *_where, **_more: print(message, file=sys.__stderr__)
    threading.excepthook = sys.unraisablehook = _hold_back


def _hold_back(failure: Any) -> None:
    print(repr(failure.exc_value), file=sys.__stderr__)


def _wait_for(child: int) -> int:
    """The signal that killed it, or 0."""
    while True:
        received = signal.sigwaitinfo({*ENDING_SIGNALS, signal.SIGCHLD})
        if received.si_signo == signal.SIGCHLD:
            ended, status = os.waitpid(child, os.WNOHANG)
            if ended:
                return os.WTERMSIG(status) if os.WIFSIGNALED(status) else 0
        elif (received.si_signo, received.si_code) != (signal.SIGINT, _FROM_THE_KERNEL):  # Ctrl-C reaches both
            os.kill(child, received.si_signo)
