"""What publishing needs of the operating system, beyond the standard library."""

from __future__ import annotations

import contextlib
import ctypes
import errno
import os
import re
import shutil
import sys
from pathlib import Path

_AT_FDCWD = -100
_SWAP = 2  # RENAME_EXCHANGE on Linux, RENAME_SWAP on macOS
_NO_SYNC_HERE = {errno.EINVAL, errno.ENOTSUP, errno.EACCES, errno.EBADF}


def exchange(first: Path, second: Path) -> bool:
    """Swaps two folders in one step. False, with nothing changed, where the system cannot."""
    library = ctypes.CDLL(None)
    if sys.platform == "darwin" and hasattr(library, "renamex_np"):
        return bool(library.renamex_np(bytes(first), bytes(second), _SWAP) == 0)
    if hasattr(library, "renameat2"):
        return bool(library.renameat2(_AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _SWAP) == 0)
    return False


def sync(path: Path) -> None:
    """Puts a file, or a folder's list of names, on the disk. Some file systems only now say that they are full."""
    try:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as failure:
        if failure.errno not in _NO_SYNC_HERE:
            raise


def is_mount_point(path: Path) -> bool:
    """Also sees a bind mount within one file system, such as a container's volume, which `ismount` misses."""
    return os.path.ismount(path) or path in _mount_points()


def holds_a_mount(folder: Path) -> bool:
    """At any depth."""
    return any(map(os.path.ismount, folder.iterdir())) or any(folder in point.parents for point in _mount_points())


def _mount_points() -> list[Path]:
    try:
        mounts = Path("/proc/self/mountinfo").read_bytes()
    except OSError:
        return []
    escaped = (line.split(b" ")[4] for line in mounts.split(b"\n") if line)
    return [
        Path(os.fsdecode(re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), name))) for name in escaped
    ]


def copy_permissions(old: Path, new: Path) -> None:
    """Gives a replacement the owner, group, mode and access lists of what it replaces, as far as we may."""
    if not old.exists():
        return
    status = old.stat()
    for owner, group in (-1, status.st_gid), (status.st_uid, -1):
        with contextlib.suppress(OSError):
            os.chown(new, owner, group)
    with contextlib.suppress(OSError):
        shutil.copystat(old, new)
        os.utime(new)  # make compares times
