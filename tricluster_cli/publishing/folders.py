"""Claims, replaces and removes the folders that commands write."""

from __future__ import annotations

import contextlib
import errno
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tricluster_cli.errors import TriclusterError
from tricluster_cli.publishing import swap
from tricluster_cli.publishing.ownership import RESULT, VACATED, Kind, result_files
from tricluster_cli.publishing.system import is_mount_point
from tricluster_cli.publishing.workspace import (
    SUFFIX,
    PathLike,
    beside,
    check_room,
    explained,
    folder_workspace,
    inside,
    locked,
    real_path,
)


@dataclass
class _Claim:
    target: Path
    workspace: Path
    release: contextlib.ExitStack
    holders: int = 0
    writing: threading.Lock = field(default_factory=threading.Lock)


# A process may save under its own claim, from any thread.
_claims: dict[Path, _Claim] = {}
_claims_lock = threading.RLock()


@contextlib.contextmanager
def claim_folder(path: PathLike, table_format: str | None = None, version: int = 1) -> Iterator[None]:
    """Holds a result folder for a whole run: fails now if it could not be written later, and keeps other runs out.

    It also tidies up after a killed run. The folder itself is not made until there is a result.
    """
    with _claimed(path) as claim:
        with claim.writing, explained(path):
            _replaceable_files(claim.target, path, RESULT, result_files(table_format, version) if table_format else ())
            check_room(claim.workspace)
        yield


def publish_folder(path: PathLike, files: Mapping[str, bytes], kind: Kind = RESULT) -> None:
    """Writes a folder whole, or replaces our files in an earlier one of the same kind."""
    with _claimed(path) as claim, claim.writing, explained(path):
        swap.replace(claim.target, claim.workspace, files, _replaceable_files(claim.target, path, kind, files))


def remove_result(path: PathLike) -> None:
    """Removes a result, such as `DIR.partial`, and its folder unless the user has files there.

    Anything else at that path is left alone, except an empty folder: a killed removal may have left it.
    """
    recover(path)
    target = real_path(path)
    if RESULT.own_files(target):
        with _claimed(path) as claim, claim.writing, explained(path):
            swap.replace(target, claim.workspace, {VACATED: b""}, _replaceable_files(target, path, RESULT, ()))
            if _names(target) == [VACATED]:
                (target / VACATED).unlink()
    with contextlib.suppress(OSError):
        Path(path).rmdir()


def recover(path: PathLike) -> None:
    """Finishes or drops what a killed run left of a folder. Does nothing if the run may live, or we may not write."""
    target = real_path(path)
    for workspace in beside(target), inside(target):
        with contextlib.suppress(OSError, TriclusterError):
            if workspace.is_dir() and target not in _claims:
                with locked(workspace, path, patience_seconds=0, needs_lock=True):
                    swap.settle(target, workspace)


def partial_path(path: PathLike) -> Path:
    """`DIR.partial`, beside `DIR` also when that is spelt `DIR/` or `.`."""
    folder = Path(path)
    if folder.name in ("", ".."):
        folder = real_path(folder)
    return folder.parent / f"{folder.name}.partial"


@contextlib.contextmanager
def _claimed(path: PathLike) -> Iterator[_Claim]:
    if os.fspath(path) == "-":
        raise TriclusterError("A folder cannot go to standard output. Give -o a folder; --json prints the summary.")
    target = real_path(path)
    with _claims_lock:
        if target not in _claims:
            with explained(path), contextlib.ExitStack() as release:
                recover(path)
                workspace = folder_workspace(target)
                release.enter_context(locked(workspace, path))
                swap.settle(target, workspace)
                _claims[target] = _Claim(target, workspace, release.pop_all())
        claim = _claims[target]
        claim.holders += 1
    try:
        yield claim
    finally:
        with _claims_lock:
            claim.holders -= 1
            if not claim.holders:
                _claims.pop(target).release.close()


def _names(folder: Path) -> list[str]:
    """Leaves out our workspace, and the folder that a fresh ext4 volume comes with."""
    return sorted(entry.name for entry in folder.iterdir() if entry.name not in (SUFFIX, "lost+found"))


def _replaceable_files(target: Path, path: PathLike, kind: Kind, coming: Iterable[str]) -> tuple[str, ...]:
    """Our files in the folder. Refuses a folder that is not ours, or a write that would cost the user a file."""
    if not os.path.lexists(target):
        return ()
    if not target.is_dir():
        raise TriclusterError(f"{path} is a file, and the output is a folder. Give -o a new or empty folder.")
    if not os.access(target, os.W_OK | os.X_OK):
        raise OSError(errno.EACCES, "the folder is read-only")
    names, ours = _names(target), kind.own_files(target)
    if names and not ours:
        raise TriclusterError(
            f"{path} holds other files (such as {names[0]}) and no {kind.name}, so it is left alone. "
            "Give -o a new or empty folder."
        )
    for name in *ours, *coming:
        if name in names and (name not in ours or (target / name).is_dir()):
            raise TriclusterError(
                f"{Path(path, name)} was not written by tricluster, and would be overwritten. "
                "Move it, or give -o another folder."
            )
        if name in names and is_mount_point(target / name):
            raise TriclusterError(f"{Path(path, name)} is a mount point, and cannot be replaced. Mount its folder.")
    return ours
