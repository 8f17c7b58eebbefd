"""Which files of a folder are ours to replace. Every other file is the user's, and is never deleted."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

PROGRAM = "tricluster"
FORMAT_VERSIONS = (1, 2)  # of a grid, and of a tree
FORMATS = ("parquet", "json")
SUMMARY = "summary.json"
TABLES = ("sources", "destinations", "intervals", "triclusters", "pairs", "hierarchy", "trace")
TREE_TABLES = ("changes", "change_groups", "contexts", "cells", "context_values")
# Left where a result was removed from among the user's files, so that the next one may go there.
VACATED = ".tricluster-vacated"
EXPORT_MARK = ".tricluster-export"
TREE_EXPORT_MARK = ".tricluster-export-tree"  # beside the other: tells which tables are ours


class Kind(NamedTuple):
    """A kind of folder that we write."""

    name: str
    own_files: Callable[[Path], tuple[str, ...]]  # empty if the folder is not of this kind


def table_names(version: int) -> tuple[str, ...]:
    return TABLES if version == 1 else TABLES + TREE_TABLES


def result_files(table_format: str, version: int = 1) -> tuple[str, ...]:
    """The summary comes last: a folder that has it is complete."""
    return (*(f"{table}.{table_format}" for table in table_names(version)), SUMMARY)


def _own_result_files(folder: Path) -> tuple[str, ...]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError, RecursionError):
        summary = None
    if isinstance(summary, dict) and summary.get("program") == PROGRAM:
        # What a later release wrote, this one cannot tell from the user's files.
        known = summary.get("format_version") in FORMAT_VERSIONS and summary.get("format") in FORMATS
        return result_files(summary["format"], summary["format_version"]) if known else ()
    if summary is None:
        # A result that lost its summary can still be fitted again.
        for files in (result_files(name, version) for version in FORMAT_VERSIONS[::-1] for name in FORMATS):
            if all((folder / name).is_file() for name in files[:-1]):
                return files
    return (VACATED,) if (folder / VACATED).is_file() else ()


def _own_export_files(folder: Path) -> tuple[str, ...]:
    marks = [mark for mark in (EXPORT_MARK, TREE_EXPORT_MARK) if (folder / mark).is_file()]
    tables = (*table_names(1 + (TREE_EXPORT_MARK in marks)), "summary")
    return (*(f"{table}.csv" for table in tables), *marks) if EXPORT_MARK in marks else ()


RESULT = Kind("result of this release", _own_result_files)
CSV_EXPORT = Kind("CSV export", _own_export_files)
