"""Keeps an output away from what its own command reads."""

from __future__ import annotations

import contextlib
import os
import stat
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from tricluster_cli.errors import TriclusterError
from tricluster_cli.publishing.files import descriptor_of
from tricluster_cli.publishing.folders import partial_path
from tricluster_cli.publishing.ownership import CSV_EXPORT, RESULT
from tricluster_cli.publishing.workspace import PathLike, real_path
from tricluster_cli.reading.bytes.skipping import is_skipped

_Identity = tuple[int, int]  # device and inode, which no link or spelling changes


@dataclass(frozen=True)
class Inputs:
    """What a command reads. `-` is standard input."""

    logs: Sequence[PathLike] = ()
    tables: Sequence[PathLike] = ()
    results: Sequence[PathLike] = ()

    def check_file(self, output: PathLike) -> None:
        """Refuses a file that is an input, or that the next reading of the same logs would take for one."""
        descriptor = descriptor_of(output)
        name = "Standard output" if descriptor == 1 else output
        if written := _file(output if descriptor is None else descriptor):
            of_results = [
                (Path(folder, file), f"part of the result {folder}")
                for folder in self.results
                for file in RESULT.own_files(Path(folder))
            ]
            for path, role in *self._named(), *of_results:
                if _input_file(path) == written:
                    raise TriclusterError(f"{name} is {role}. Give -o another file name.")
        target = real_path(output)
        for log in self.logs:
            for folder, files in _folders_read(log):
                if (descriptor is None and _would_be_read(target, folder)) or (
                    written and written in map(_file, files)
                ):
                    raise TriclusterError(
                        f"{name} is in the input folder {log}, whose files are read as the log. Give -o a place "
                        "outside it, or a name that starts with _."
                    )

    def check_folder(self, output: PathLike) -> None:
        """Refuses a folder whose replaced files are inputs. A result may replace the result that it comes from."""
        replaced = {
            _file(folder / file)
            for folder in (real_path(output), partial_path(output))
            for kind in (RESULT, CSV_EXPORT)
            for file in kind.own_files(folder)
        }
        for path, role in self._named():
            if _input_file(path) in replaced - {None}:
                raise TriclusterError(f"Writing {output} would replace {path}, {role}. Give -o another folder.")

    def _named(self) -> list[tuple[PathLike, str]]:
        return [(log, "the log itself") for log in self.logs] + [(table, "the vertex table") for table in self.tables]


def _identity(place: PathLike | int, kind: int) -> _Identity | None:
    with contextlib.suppress(OSError, OverflowError):
        status = os.stat(place)  # noqa: PTH116 (it may be a descriptor)
        if stat.S_IFMT(status.st_mode) == kind:
            return status.st_dev, status.st_ino
    return None


def _file(place: PathLike | int) -> _Identity | None:
    """Only a regular file can be written over: a terminal may well be both input and output."""
    return _identity(place, stat.S_IFREG)


def _input_file(path: PathLike) -> _Identity | None:
    """A path may also lead into an archive."""
    if os.fspath(path) == "-":
        return _file(0)
    return next(filter(None, map(_file, (path, *Path(path).parents))), None)


def _folders_read(log: PathLike) -> Iterator[tuple[Path, list[Path]]]:
    """The real path and the files of each folder that the reader enters."""
    seen = set()
    for name, subfolders, files in os.walk(log, followlinks=True):
        folder = Path(name)
        if (identity := _identity(folder, stat.S_IFDIR)) in seen:
            subfolders.clear()
            continue
        seen.add(identity)
        subfolders[:] = [subfolder for subfolder in subfolders if not is_skipped(subfolder, True)]
        yield real_path(folder), [folder / file for file in files if not is_skipped(file, False)]


def _would_be_read(target: Path, folder: Path) -> bool:
    if folder not in target.parents:
        return False
    *between, name = target.relative_to(folder).parts
    return not is_skipped(name, False) and not any(is_skipped(part, True) for part in between)
