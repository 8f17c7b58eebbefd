"""Writes one file whole."""

from __future__ import annotations

import contextlib
import errno
import os
from collections.abc import Iterator
from pathlib import Path

from tricluster_cli.errors import TriclusterError
from tricluster_cli.publishing import swap, system
from tricluster_cli.publishing.ownership import RESULT
from tricluster_cli.publishing.workspace import PathLike, beside, cannot_write, check_room, explained, locked, real_path

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextlib.contextmanager
def output_file(path: PathLike) -> Iterator[Path]:
    """Gives a temporary path with the same file name, which replaces `path` if the block succeeds.

    Enter it before the work: it fails at once if `path` cannot be written. A device or a pipe, such as
    `/dev/stdout`, cannot be replaced and is given as it is.
    """
    target = real_path(path)
    with explained(path):
        if target.is_dir() or os.fspath(path).endswith("/"):
            raise TriclusterError(f"{path} is a folder, and the output is a file. Give -o a file name.")
        stream = _is_stream(Path(path))
    if stream:
        yield Path(path)
        return
    if target.name in RESULT.own_files(target.parent):
        raise TriclusterError(f"{path} is part of a result. Give -o another file name.")
    if target.exists() and not os.access(target, os.W_OK):
        raise cannot_write(path, OSError(errno.EACCES, "the file is read-only"))

    workspace = beside(target)
    temporary = workspace / swap.NEW / Path(path).name
    with locked(workspace, path):
        try:
            with explained(path):
                swap.settle(target, workspace)
                check_room(workspace)
                temporary.parent.mkdir()
            yield temporary
            with explained(path):
                system.copy_permissions(target, temporary)
                system.sync(temporary)
                temporary.replace(target)
                system.sync(target.parent)
        except OSError as failure:
            if failure.errno in _NO_ROOM:
                raise cannot_write(path, failure) from failure
            raise
        finally:
            with contextlib.suppress(OSError):  # the next run tidies up
                swap.settle(target, workspace)


def _is_stream(path: Path) -> bool:
    # An open descriptor may lead to a regular file, which the shell holds and may be appending to.
    descriptor = str(path.absolute()).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"))
    return descriptor or (path.exists() and not path.is_file())
