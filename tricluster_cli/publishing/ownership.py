"""Which files of a folder are ours to replace. Every other file is the user's, and is never deleted."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

PROGRAM = "tricluster"
FORMAT_VERSION = 1
FORMATS = ("parquet", "json")
SUMMARY = "summary.json"
TABLES = ("sources", "destinations", "intervals", "triclusters", "pairs", "hierarchy", "trace")
# Left where a result was removed from among the user's files, so that the next one may go there.
VACATED = ".tricluster-vacated"
EXPORT_MARK = ".tricluster-export"
EXPORT_FILES = (*(f"{table}.csv" for table in (*TABLES, "summary")), EXPORT_MARK)


class Kind(NamedTuple):
    """A kind of folder that we write."""

    name: str
    own_files: Callable[[Path], tuple[str, ...]]  # empty if the folder is not of this kind


def result_files(table_format: str) -> tuple[str, ...]:
    """The summary comes last: a folder that has it is complete."""
    return (*(f"{table}.{table_format}" for table in TABLES), SUMMARY)


def _own_result_files(folder: Path) -> tuple[str, ...]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError, RecursionError):
        summary = None
    if isinstance(summary, dict) and summary.get("program") == PROGRAM:
        # What a later release wrote, this one cannot tell from the user's files.
        known = summary.get("format_version") == FORMAT_VERSION and summary.get("format") in FORMATS
        return result_files(summary["format"]) if known else ()
    if summary is None:
        # A result that lost its summary can still be fitted again.
        for files in map(result_files, FORMATS):
            if all((folder / name).is_file() for name in files[:-1]):
                return files
    return (VACATED,) if (folder / VACATED).is_file() else ()


RESULT = Kind("result of this release", _own_result_files)
CSV_EXPORT = Kind("CSV export", lambda folder: EXPORT_FILES if (folder / EXPORT_MARK).is_file() else ())
