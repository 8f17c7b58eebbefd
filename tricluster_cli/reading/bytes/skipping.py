"""What lies in a folder or an archive of logs, and is no log."""

from __future__ import annotations

import json
import re
from collections.abc import Collection

from tricluster_cli.publishing.ownership import EXPORT_MARK, PROGRAM, SUMMARY
from tricluster_cli.reading import limits
from tricluster_cli.reading.bytes.copies import Opener

SKIPPED = "names that start with . or _, READMEs and results are skipped"
WORK_FOLDER_PREFIX = "tricluster-shards-"
# Notes for people, and what Windows and an open Excel leave behind.
_BYSTANDER = re.compile(r"(?i)(?:read_?me|licen[cs]e)(?:\.(?:txt|md|rst|pdf|html?))?|thumbs\.db|desktop\.ini|~\$.*")


def is_skipped(name: str, is_folder: bool) -> bool:
    if is_folder:
        return name.startswith((".", WORK_FOLDER_PREFIX)) or (name.startswith("_") and "=" not in name)
    return name.startswith((".", "_")) or bool(_BYSTANDER.fullmatch(name))


def is_result(names: Collection[str], open_summary: Opener) -> bool:
    """Whether a folder with these files is a result of any release, or an export of one."""
    if SUMMARY not in names:
        return EXPORT_MARK in names
    with open_summary() as file:
        try:
            summary = json.loads(file.read(limits.LINE_BYTES))
        except (ValueError, RecursionError):
            return False
    return isinstance(summary, dict) and summary.get("program") == PROGRAM
