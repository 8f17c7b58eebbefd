import itertools
import os
import threading

import pytest

from tricluster_cli.reading.bytes import lines
from tricluster_cli.reading.counting import edge_counter
from tricluster_cli.reading.formats import frames


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a new file, and gives its path."""
    numbers = itertools.count()

    def write_file(content, name=None):
        path = tmp_path / (name or f"log{next(numbers)}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def pipe(tmp_path):
    def named_pipe(content):
        path = tmp_path / f"pipe{len(list(tmp_path.iterdir()))}"
        os.mkfifo(path)

        def feed():
            try:
                path.write_bytes(content)
            except BrokenPipeError:
                return

        threading.Thread(target=feed, daemon=True).start()
        return path

    return named_pipe


@pytest.fixture
def small_batches(monkeypatch):
    """Makes a log of a few lines span many batches, so that its last rows are late ones."""
    monkeypatch.setattr(lines, "BLOCK_BYTES", 24)
    monkeypatch.setattr(lines, "SAMPLE_BYTES", 512)
    monkeypatch.setattr(frames, "BATCH_ROWS", 2)
    monkeypatch.setattr(edge_counter, "FIRST_MERGE_ROWS", 3)


@pytest.fixture(params=["one batch", "many batches"])
def any_batches(request):
    if request.param == "many batches":
        request.getfixturevalue("small_batches")
