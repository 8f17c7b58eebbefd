"""The hidden folder beside an output: it holds the output's lock, and whatever is being written."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import os
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from tricluster_cli.errors import TriclusterError
from tricluster_cli.publishing.system import is_mount_point

PathLike = str | os.PathLike[str]
SUFFIX = ".tricluster-work"
LOCK, PROBE = "lock", "probe"
_LONGEST_NAME = 200
# Long enough for a reader that is tidying up after a killed run to let go.
_PATIENCE_SECONDS = 0.25
_NO_LOCKS_HERE = {errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS, errno.EINVAL}


def real_path(path: PathLike) -> Path:
    """One name for each output, however it is spelt. A symbolic link stays, and its target is replaced."""
    if not os.fspath(path):
        raise TriclusterError("The path is empty. Write . for the current folder.")
    return Path(os.path.realpath(path))


def beside(target: Path) -> Path:
    name = os.fsencode(target.name)
    stem = target.name if len(name) <= _LONGEST_NAME else f"{zlib.crc32(name):08x}"
    return target.parent / f".{stem}{SUFFIX}"


def inside(target: Path) -> Path:
    return target / SUFFIX


def folder_workspace(target: Path) -> Path:
    """Beside the folder, unless nothing can be moved in from there."""
    if target.is_dir() and (is_mount_point(target) or not os.access(target.parent, os.W_OK)):
        return inside(target)
    return beside(target)


@contextlib.contextmanager
def explained(path: PathLike) -> Iterator[None]:
    """Words a failed write in terms of the user's path, not of the hidden one."""
    try:
        yield
    except OSError as failure:
        raise cannot_write(path, failure) from failure


def cannot_write(path: PathLike, failure: OSError) -> TriclusterError:
    remedy = "Free some space, or give" if failure.errno in (errno.ENOSPC, errno.EDQUOT) else "Give"
    return TriclusterError(f"Cannot write {path}: {failure.strerror or failure}. {remedy} -o another place.")


@contextlib.contextmanager
def locked(
    workspace: Path, path: PathLike, patience_seconds: float = _PATIENCE_SECONDS, needs_lock: bool = False
) -> Iterator[None]:
    """Makes the workspace and holds its lock, which the kernel releases however the process ends.

    On a file system without locks it goes on unlocked, unless it `needs_lock` to know that no other run lives.
    """
    made_here = [folder for folder in workspace.parents if not os.path.lexists(folder)]
    descriptor = None
    try:
        with explained(path):
            descriptor = _acquire(workspace, path, time.monotonic() + patience_seconds, needs_lock)
        yield
    finally:
        if descriptor is not None:
            with contextlib.suppress(OSError):
                (workspace / LOCK).unlink()
            os.close(descriptor)
        for folder in workspace, *made_here:
            with contextlib.suppress(OSError):
                folder.rmdir()


def check_room(workspace: Path) -> None:
    """Finds a full disk now, and not after the search."""
    probe = workspace / PROBE
    try:
        probe.write_bytes(b"\n")
    finally:
        probe.unlink(missing_ok=True)


def _acquire(workspace: Path, path: PathLike, give_up: float, needs_lock: bool) -> int:
    while True:
        with contextlib.suppress(FileExistsError):
            workspace.mkdir(parents=True)
        if workspace.is_symlink():
            raise TriclusterError(f"Cannot write {path}: the link {workspace} is in the way. Remove it.")
        descriptor = _try_lock(workspace / LOCK, needs_lock)
        if descriptor is not None:
            return descriptor
        if time.monotonic() > give_up:
            raise TriclusterError(f"Another run is writing {path}. Wait for it to end, or give -o another place.")
        time.sleep(0.02)


def _try_lock(lock: Path, needs_lock: bool) -> int | None:
    descriptor, held = None, False
    try:
        # Its last holder removes the file, so the lock counts only if the name still leads to it.
        with contextlib.suppress(BlockingIOError, FileNotFoundError):
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as failure:
                if needs_lock or failure.errno not in _NO_LOCKS_HERE:
                    raise
            held = os.path.samestat(os.fstat(descriptor), lock.stat())
    finally:
        if descriptor is not None and not held:
            os.close(descriptor)
    return descriptor if held else None
