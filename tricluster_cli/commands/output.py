"""Where the bytes of `-o` go."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from typing import BinaryIO

from tricluster_cli.publishing import output_file


@contextlib.contextmanager
def output_stream(output: str) -> Iterator[BinaryIO]:
    """Standard output for `-`, otherwise a file that appears whole if the block succeeds."""
    if output == "-":
        # Not sys.stdout.buffer: under PYTHONUNBUFFERED it may write only a part of what it is given, in silence.
        with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
            yield stream
    else:
        with output_file(output) as temporary, temporary.open("wb") as stream:
            yield stream
