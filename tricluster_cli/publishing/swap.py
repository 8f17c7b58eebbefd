"""Replaces our files in a folder so that, killed at any moment, `settle` can tell what is left to do.

The workspace's contents are the journal:

    new/    the files being written; worthless unless old/ is there too
    plan    the names that are ours, before and after; written when new/ is complete
    old/    the folder that is being retired: our files in it go, the user's return to the output
    ready/  complete files that are moving, one by one, into a folder that cannot be renamed
    moved/  what is left of ready/ afterwards: at most links to the user's files
"""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from tricluster_cli.publishing import system
from tricluster_cli.publishing.workspace import PROBE, inside

NEW, PLAN, OLD, READY, MOVED = "new", "plan", "old", "ready", "moved"


def replace(target: Path, workspace: Path, files: Mapping[str, bytes], replaced: Sequence[str]) -> None:
    """Puts `files` where `replaced` were."""
    new, old = workspace / NEW, workspace / OLD
    try:
        new.mkdir()
        system.copy_permissions(target, new)
        for name, content in files.items():
            (new / name).write_bytes(content)
            system.copy_permissions(target / name, new / name)
        (workspace / PLAN).write_text(json.dumps({"before": list(replaced), "after": list(files)}))
        for path in *new.iterdir(), new, workspace / PLAN, workspace:
            system.sync(path)

        if not target.exists():
            new.rename(target)
        elif workspace == inside(target) or _is_working_folder(target) or system.holds_a_mount(target):
            new.rename(workspace / READY)
        else:
            _link_other_files(target, new, {*replaced, *files})
            _swap(target, new, old)
        system.sync(target.parent)
    finally:
        settle(target, workspace)


def _is_working_folder(folder: Path) -> bool:
    """Swapping it would leave the user's shell in a deleted folder."""
    try:
        return folder.samefile(".")
    except OSError:
        return False


def _link_other_files(target: Path, new: Path, ours: set[str]) -> None:
    """So that they are never absent. Subfolders, and files that cannot be linked, follow just after the swap."""
    for entry in target.iterdir():
        if entry.name not in ours:
            with contextlib.suppress(OSError):
                os.link(entry, new / entry.name, follow_symlinks=False)


def _swap(target: Path, new: Path, old: Path) -> None:
    # Renamed first, so that the previous folder is never under the name that `settle` discards unseen.
    new.rename(old)
    if system.exchange(old, target):
        return
    old.rename(new)
    try:
        target.rename(old)
    except OSError:  # such as a folder of a container's image, or another user's in /tmp
        new.rename(new.with_name(READY))
    else:
        new.rename(target)


def settle(target: Path, workspace: Path) -> None:
    """Completes a replacement that passed the point of no return, or else drops it. Needs the lock."""
    new, old, ready = workspace / NEW, workspace / OLD, workspace / READY
    if old.exists() or ready.exists():
        plan = json.loads((workspace / PLAN).read_text())
        if old.exists() and new.exists():  # between the two renames
            if target.exists():  # which a script's `mkdir -p` has made anew
                _empty_into(new, target)
            else:
                new.rename(target)
        if ready.exists():
            _move_in(ready, target, plan["before"], plan["after"])
        if old.exists():
            for name in {*plan["before"], *plan["after"]}:
                (old / name).unlink(missing_ok=True)
            _empty_into(old, target)
    for discarded in new, workspace / MOVED:
        if discarded.exists():
            shutil.rmtree(discarded)
    for name in PLAN, PROBE:
        (workspace / name).unlink(missing_ok=True)


def _move_in(ready: Path, target: Path, before: list[str], after: list[str]) -> None:
    """Old files leave before new ones come, so the folder may be incomplete but is never a mixture."""
    target.mkdir(exist_ok=True)
    if all((ready / name).exists() for name in after):
        for name in reversed(before):
            (target / name).unlink(missing_ok=True)
    for name in after:
        if (ready / name).exists():
            (ready / name).rename(target / name)
    system.sync(target)
    ready.rename(ready.with_name(MOVED))


def _empty_into(folder: Path, target: Path) -> None:
    """Moves everything, overwrites nothing, and removes the folder."""
    for entry in folder.iterdir():
        target.mkdir(exist_ok=True)
        place = target / entry.name
        if os.path.lexists(place) and os.path.samestat(entry.lstat(), place.lstat()):
            entry.unlink()
        else:
            names = itertools.chain([entry.name], (f"{entry.name}.kept-{number}" for number in itertools.count(1)))
            entry.rename(next(target / name for name in names if not os.path.lexists(target / name)))
    folder.rmdir()
