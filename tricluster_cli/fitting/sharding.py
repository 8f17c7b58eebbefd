"""Reads a log into shards: in this process, or on the workers of a cluster."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.fitting.source import LogSource
from tricluster_cli.reading.bytes.finding import STANDARD_INPUT, files_at
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.stream import EmptyFiles, Inputs, names_of, paths_in, title_of
from tricluster_cli.shards.crew import Alone, Crew, Watch
from tricluster_cli.shards.held import Read
from tricluster_cli.shards.keeper import Keeper
from tricluster_cli.shards.sharing import Share, share_of

if TYPE_CHECKING:
    from tricluster_cli.scheduler import Scheduler


def read_here(keeper: Keeper, source: LogSource) -> Read:
    """Of a source that has overflowed into the keeper's runs."""
    share = share_of(keeper, source.counted, source.provenance())
    return lambda _: (Alone(keeper), [share])


def read_by_workers(
    scheduler: Scheduler,
    inputs: Inputs,
    reading: ReadOptions,
    work_dir: str | None,
    cleanup: ExitStack,
    rows_read: Callable[[int], None],
) -> Read:
    from tricluster_cli.shards.workers import Workers

    files, crews = _files_of(inputs), list[Workers]()
    work_dir = work_dir and str(Path(work_dir).absolute())  # a worker has a current folder of its own

    @cleanup.callback
    def dismiss() -> None:
        while crews:
            crews.pop().close()

    def read(watch: Watch) -> tuple[Crew, Sequence[Share | None]]:
        watch(None)
        dismiss()
        crews.append(crew := Workers(scheduler, work_dir, watch))

        def tell(share: float | None) -> None:
            rows_read(crew.rows_read)
            watch(share)

        portions = _portions(files, len(crew))
        checked = max(portions, key=lambda own: sum(map(_size, own)))  # for bursts: one is sample enough
        shares = crew.each(_read_files, [(own, reading, own is checked) for own in portions], tell)
        if not (read := list(filter(None, shares))):
            raise EmptyFiles(f"{title_of(names_of(inputs))}: there are no rows.")
        check = next(filter(None, (share.provenance["burst_check"] for share in read)), None)
        if check and len(read) > 1:
            check["sample"] = "files"
        for share in read:
            share.provenance.update(inputs=names_of(inputs), burst_check=check)
        return crew, shares

    return read


def _read_files(keeper: Keeper, files: list[Path], reading: ReadOptions, checked: bool) -> Share | None:
    keeper.note_reading(0, 0, float(not files))
    if not files:
        return None
    try:
        source = LogSource(files, reading, keeper.note_reading, overflow=keeper.runs, checked=checked)
    except EmptyFiles:
        keeper.note_reading(0, 0, 1)
        return None
    return share_of(keeper, source.counted, source.provenance())


def _files_of(inputs: Inputs) -> list[Path]:
    if isinstance(inputs, pl.DataFrame | pl.LazyFrame) or STANDARD_INPUT in names_of(inputs):
        raise TriclusterError("With --sharded and --scheduler the workers read the log, so it must be in files.")
    return [file.absolute() for path in paths_in(inputs) for file in files_at(path)]


def _size(file: Path) -> int:
    """A path into an archive counts as small."""
    return file.stat().st_size + 1 if file.exists() else 1


def _portions(files: list[Path], count: int) -> list[list[Path]]:
    """Consecutive files, with about as many bytes in each."""
    sizes = np.array([_size(file) for file in files])
    portion = (np.cumsum(sizes) - sizes / 2) * count // sizes.sum()
    return [[file for file, own in zip(files, portion, strict=True) if own == number] for number in range(count)]
