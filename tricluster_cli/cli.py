"""The `tricluster` command: finds the subcommand, and turns every failure into its exit code."""

from __future__ import annotations

import contextlib
import errno
import importlib
import os
import signal
import sys
import threading
from types import FrameType
from typing import Any, NoReturn

import click

from tricluster_cli import machine
from tricluster_cli.commands.terminal import tell
from tricluster_cli.commands.watchdog import out_of_address_space, run_watched
from tricluster_cli.errors import ENDING_SIGNALS, Interrupted, TriclusterError
from tricluster_cli.search import SEARCH_THREADS
from tricluster_cli.version import VERSION

COMMANDS = ("fit", "show", "coarsen", "apply", "compare", "report", "export", "simulate")
CLOSED_PIPE = 141


class Commands(click.Group):
    """Imports a command's module only when it is asked for. The modules import numpy and polars late in turn."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(importlib.import_module(f"tricluster_cli.commands.{cmd_name}"), cmd_name)
        return command

    # click would turn a closed pipe into exit code 1, so both of its steps are guarded from inside.
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except OSError as failure:
            _exit_for(failure)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            outcome = super().invoke(ctx)
            sys.stdout.flush()
        except (TriclusterError, Interrupted, OSError, MemoryError) as failure:
            _exit_for(failure)
        return outcome


def _exit_for(failure: BaseException) -> NoReturn:
    if isinstance(failure, Interrupted):
        with contextlib.suppress(OSError):  # the terminal may be what has gone
            tell(str(failure) or "Interrupted.")
        sys.exit(128 + failure.signal_number)
    # A library's refused allocation may come wrapped in another error, which blames the file.
    out_of_memory = isinstance(failure, MemoryError) or os.strerror(errno.ENOMEM) in str(failure)
    if out_of_memory and (limit := machine.address_space()):
        tell(out_of_address_space(limit))
    elif isinstance(failure, OSError):
        _drop_pending_output()
        if failure.errno == errno.EPIPE:
            sys.exit(CLOSED_PIPE)
        place = f"{failure.filename}: " if failure.filename else ""
        tell(f"Error: {place}{failure.strerror or failure}")
    elif isinstance(failure, MemoryError):
        tell("Error: out of memory. --resolution or --cycle makes a log smaller, and fewer --threads need less.")
    else:
        doubt = " The memory that ulimit allows has run short, which may be the cause."
        tell(f"Error: {failure}{doubt * machine.address_space_ran_short()}")
    sys.exit(1)


def _drop_pending_output() -> None:
    """Python would otherwise try the failed write again as it exits, and complain."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _interrupt(signal_number: int, _frame: FrameType | None) -> NoReturn:
    raise Interrupted(signal_number)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="tricluster")
def tricluster() -> None:
    """Find clusters of sources, clusters of destinations and time intervals in a log of edges.

    \b
    Examples:
      tricluster fit trips.csv --cycle day -o trips
      tricluster show trips
      tricluster report trips -o trips.html
    """


def main() -> NoReturn:
    if (limit := machine.address_space()) and sys.stderr:
        run_watched(_run, limit)
    code = _run()
    # Python would wait for a stopped unit of search, which may be seconds from its next look at the flag.
    if any(thread.name.startswith(SEARCH_THREADS) for thread in threading.enumerate()):
        os._exit(code)
    sys.exit(code)


def _run() -> int:
    for number in ENDING_SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _interrupt)
    try:
        tricluster.main(prog_name="tricluster")
    except SystemExit as ending:
        _drop_pending_output()
        return ending.code if isinstance(ending.code, int) else 1
