"""`DIR.partial`: the best model of a run that has not finished."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Literal

from tricluster_cli.errors import TriclusterError
from tricluster_cli.fitting.options import goal_in
from tricluster_cli.results import ResultData, read_folder, write_folder


def save_partial(result: ResultData, folder: Path, table_format: Literal["parquet", "json"]) -> bool:
    """Writes it unless a model of the same job that is at least as good is there, and says whether it did."""
    with contextlib.suppress(TriclusterError):
        stored = read_folder(folder)
        if _job_of(stored) == _job_of(result) and stored.summary["criterion"] <= result.summary["criterion"]:
            return False
    write_folder(folder, result, table_format)
    return True


def _job_of(result: ResultData) -> tuple[object, ...]:
    """Criteria can be compared only for one log, one kind of model, one prior and one set of caps."""
    summary = result.summary
    return summary["log_digest"], summary["catch_all"], *goal_in(summary["options"])
