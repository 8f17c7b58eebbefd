"""The inputs that a user's paths stand for: files, pipes, and what folders and archives hold."""

from __future__ import annotations

import errno
import functools
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

from tricluster_cli.errors import TriclusterError
from tricluster_cli.publishing.ownership import CSV_EXPORT, RESULT, SUMMARY
from tricluster_cli.reading.bytes.archives import unpacked
from tricluster_cli.reading.bytes.copies import Copies, Tick
from tricluster_cli.reading.bytes.inputs import File, Input, Pipe
from tricluster_cli.reading.bytes.skipping import SKIPPED, is_result, is_skipped

STANDARD_INPUT = "-"


def find_inputs(paths: Iterable[str | os.PathLike[str]], tick: Tick, cleanup: ExitStack, twice: bool) -> list[Input]:
    """`twice` keeps a copy of each pipe, however long it is."""
    names = [os.fspath(path) for path in paths]
    if not names:
        raise TriclusterError("No log was given.")
    if names.count(STANDARD_INPUT) > 1:
        raise TriclusterError("Standard input (-) can be given only once.")
    copies = Copies(tick, cleanup)
    pipe = functools.partial(Pipe, copies=copies, tick=tick, cleanup=cleanup, keep_all=twice)
    # Every path is checked before the first pipe is waited for.
    sources = [found for name in names for found in _inputs_at(name, pipe, copies, cleanup)]
    return [log for source, inner in sources for log in unpacked(source, inner, tick)]


def files_at(path: str | os.PathLike[str]) -> list[Path]:
    """The plain files that a path stands for, for others to read."""
    with ExitStack() as cleanup:

        def refuse(name: str, _descriptor: int) -> Pipe:
            raise TriclusterError(f"{name} is a pipe, which no other process can read.")

        found = _inputs_at(os.fspath(path), refuse, Copies(lambda: None, cleanup), cleanup)
    return [source.path.joinpath(*inner) for source, inner in found if isinstance(source, File)]


def _inputs_at(
    name: str, pipe: Callable[[str, int], Pipe], copies: Copies, cleanup: ExitStack
) -> list[tuple[Input, tuple[str, ...]]]:
    """Each with the rest of the path, where that leads into an archive."""
    if name == STANDARD_INPUT:
        return [(pipe("standard input", 0), ())]
    try:
        mode = os.stat(name).st_mode  # noqa: PTH116 (a Path would take "" for the current folder)
    except FileNotFoundError:
        advice = " Only local files are read: download it first." if "://" in name else ""
        raise TriclusterError(f"{name}: no such file or folder.{advice}") from None
    except NotADirectoryError:
        path = Path(name)
        if (holder := next((above for above in (path, *path.parents) if above.is_file()), None)) is None:
            raise
        return [(File(holder, copies), path.relative_to(holder).parts)]
    if stat.S_ISDIR(mode):
        if not (paths := list(_files_under(Path(name), frozenset()))):
            raise TriclusterError(f"{name}: the folder holds no log ({SKIPPED}).")
        return [(File(path, copies), ()) for path in paths]
    if stat.S_ISREG(mode):
        return [(File(Path(name), copies), ())]
    descriptor = os.open(name, os.O_RDONLY | os.O_NONBLOCK)  # a named pipe would block until it has a writer
    cleanup.callback(os.close, descriptor)
    return [(pipe(name, descriptor), ())]


def _files_under(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    real = folder.resolve()
    if real in above:
        raise OSError(errno.ELOOP, "a link leads back into the folder", str(folder))
    paths = sorted(folder.iterdir())
    if is_result({path.name for path in paths if path.is_file()}, lambda: (folder / SUMMARY).open("rb")):
        if above:
            return
        ours = {*RESULT.own_files(folder), *CSV_EXPORT.own_files(folder)}  # the folder that was named may hold both
        paths = [path for path in paths if path.name not in ours]
    for path in paths:
        if is_skipped(path.name, path.is_dir()):
            continue
        if path.is_dir():
            yield from _files_under(path, above | {real})
        elif stat.S_ISREG(path.stat().st_mode):
            yield path
        else:
            raise TriclusterError(f"{path} is not a plain file. Name it on the command line to read it as a pipe.")
