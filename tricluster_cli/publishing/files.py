"""Writes one file whole."""

from __future__ import annotations

import contextlib
import errno
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from tricluster_cli.errors import TriclusterError
from tricluster_cli.publishing import swap, system
from tricluster_cli.publishing.ownership import RESULT
from tricluster_cli.publishing.workspace import PathLike, beside, cannot_write, check_room, explained, locked, real_path

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_MOST_LINKS = 40


@contextlib.contextmanager
def open_output(path: PathLike) -> Iterator[BinaryIO]:
    """`output_file`, opened. `-` and a descriptor such as `/dev/stdout` are written where the shell left them."""
    descriptor = descriptor_of(path)
    with contextlib.ExitStack() as stack:
        # Opened anew by its name, a descriptor's file would be erased, or written at a position of its own.
        place = stack.enter_context(output_file(path)) if descriptor is None else descriptor
        with explained(path):
            # Not sys.stdout.buffer: under PYTHONUNBUFFERED it may write only a part of what it is given, in silence.
            stream = stack.enter_context(open(place, "ab" if descriptor is None else "wb", closefd=descriptor is None))
        yield stream


def descriptor_of(path: PathLike) -> int | None:
    """The open descriptor of this process that a path stands for, also through links."""
    if os.fspath(path) == "-":
        return 1
    holder, descriptor = _descriptor_link(Path(path)) or (None, None)
    return descriptor if holder == os.getpid() else None


def _descriptor_link(path: Path) -> tuple[int, int] | None:
    """A process and one of its descriptors."""
    for _ in range(_MOST_LINKS):
        path = real_path(path.parent) / path.name
        if match := re.fullmatch(r"(?:/dev|/proc/([0-9]+)(?:/task/[0-9]+)?)/fd/([0-9]{1,9})", str(path)):
            return int(match[1] or os.getpid()), int(match[2])
        try:
            path = path.parent / path.readlink()
        except OSError:
            break
    return None


@contextlib.contextmanager
def output_file(path: PathLike) -> Iterator[Path]:
    """Gives a temporary path with the same file name, which replaces `path` if the block succeeds.

    Enter it before the work: it fails at once if `path` cannot be written. A device or a pipe, such as
    `/dev/stdout`, cannot be replaced and is given as it is, to be appended to.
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
    return _descriptor_link(path) is not None or (path.exists() and not path.is_file())
