"""Attends a running `fit`: shows its progress, holds back signals until it can save, and keeps `DIR.partial`."""

from __future__ import annotations

import contextlib
import signal
import sys
import time
from dataclasses import replace
from datetime import timedelta
from types import FrameType
from typing import TYPE_CHECKING, Literal, Self

from tricluster_cli.commands.terminal import tell, warn
from tricluster_cli.edge_log import Log
from tricluster_cli.errors import ENDING_SIGNALS, Interrupted, TriclusterError
from tricluster_cli.explaining.words import quoted
from tricluster_cli.fitting.job import Observer
from tricluster_cli.fitting.partial import save_partial
from tricluster_cli.model.arrays import Shape
from tricluster_cli.publishing import partial_path, remove_result
from tricluster_cli.reading import describe, warning
from tricluster_cli.results import ResultData, write_folder

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_TO_JUDGE = 1  # a stage's pace


class Attendant(Observer):
    keeps_checkpoints = True

    def __init__(self, output: str, table_format: Literal["parquet", "json"], quiet: bool) -> None:
        self._output, self._partial, self._quiet = output, partial_path(output), quiet
        self._format: Literal["parquet", "json"] = table_format
        self._signal = 0
        self._paces: dict[str, tuple[float, float, float]] = {}  # a stage's beginning, share and expected end
        self._display = _progress_display() if sys.stderr.isatty() and not quiet else None

    def __enter__(self) -> Self:
        self._show("Reading")
        return self

    def __exit__(self, _kind: object, failure: BaseException | None, _trace: object) -> None:
        self._hide()
        if self._signal and isinstance(failure, TriclusterError):
            raise Interrupted(self._signal, f"Interrupted. {failure}")

    def reading(self, rows: int, share: float | None) -> None:
        self._show("Reading", f"{rows:,} rows{self._time_left('reading', share, 'about')}")

    def sharding(self, rows: int, share: float | None) -> None:
        self._show("Sharding", f"{rows:,} rows{self._time_left('sharding', share, 'about')}")

    def choosing(self) -> None:
        self._show("Trying flags")

    def read(self, log: Log) -> None:
        self._hide()
        if not self._quiet:
            tell(describe(log))
        if message := warning(log):
            warn(message)
        self._show("Indexing")

    def search_begins(self) -> None:
        """From here on there is a model to save. The handlers stay: once it is written, the run has succeeded."""
        for number in ENDING_SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, self._note_signal)

    def searching(self, stage: str, shape: Shape, gain: float, share: float | None) -> None:
        left = self._time_left("searching", share, "up to")
        self._show(f"Searching ({stage})", f"{'×'.join(map(str, shape))}, gain {gain:,.0f} nats{left}")

    def checkpoint(self, result: ResultData) -> None:
        try:
            save_partial(result, self._partial, self._format)
        except (TriclusterError, OSError) as failure:
            self._hide()
            warn(f"no checkpoints will be saved. {failure}")
            self.keeps_checkpoints = False

    def publish(self, result: ResultData) -> None:
        self._show("Writing")
        if self.interrupted:
            raise Interrupted(self._signal, self._save_interrupted(result))
        write_folder(self._output, result, self._format)
        self._hide()
        try:
            remove_result(self._partial)
        except (TriclusterError, OSError) as failure:
            warn(f"{self._partial} was not removed. {failure}")

    def _save_interrupted(self, result: ResultData) -> str:
        if result.shape == (1, 1, 1):
            return "Interrupted before any model was found. Nothing was written."
        try:
            result = replace(result, summary=result.summary | {"stopped": "interrupted"})
            saved = save_partial(result, self._partial, self._format)
        except (TriclusterError, OSError) as failure:
            return f"Interrupted, and the best model so far could not be saved. {failure}"
        model = "The best model so far is" if saved else "A model at least as good is already"
        return f"Interrupted. {model} in {quoted(self._partial)}: go on from it with --init {quoted(self._partial)}."

    def _note_signal(self, number: int, _frame: FrameType | None) -> None:
        self._signal, self.interrupted = self._signal or number, True

    def _time_left(self, stage: str, share: float | None, how: str) -> str:
        """Of this stage, at the pace that it had when its share last grew."""
        now = time.monotonic()
        began, latest, end = self._paces.get(stage, (now, 0, now))
        if share and share != latest:
            latest, end = share, began + (now - began) / share
        self._paces[stage] = began, latest, end
        if now - began < _SECONDS_TO_JUDGE or end < now + 1:
            return ""
        return f", {how} {timedelta(seconds=round(end - now))} left"

    def _show(self, stage: str, detail: str = "") -> None:
        if self._display:
            self._display.update(self._display.task_ids[0], description=stage, detail=detail)
            with contextlib.suppress(OSError):  # a closed terminal must not cost the model
                self._display.start()

    def _hide(self) -> None:
        if self._display and self._display.live.is_started:
            with contextlib.suppress(OSError):
                self._display.stop()


def _progress_display() -> Progress:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    display = Progress(
        SpinnerColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", style="bold", markup=False),
        TextColumn("{task.fields[detail]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    display.add_task("", total=None, detail="")
    return display
