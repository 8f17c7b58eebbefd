"""Mutates random logs, and fails unless each is read or cleanly refused.

    python -m tests.benchmarks.fuzz_reading [SECONDS [FIRST_SEED]]

A mutant that is read must account for its rows, and must give the same edges in tiny batches as in one.
"""

import io
import random
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import polars as pl

from tests.reading.formats.dialects import random_log
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import ReadOptions, describe, read_log, warning
from tricluster_cli.reading.bytes import lines
from tricluster_cli.results import log_digest

TOKENS = [*(bytes([byte]) for byte in b'"\n\r,;\t |:#%\0\xff\xc3.-+/eTZ{}[]\\09'), b'""', b"::", b"\xef\xbb\xbf"]
TOKENS += [b"9999", b"9" * 25, b"1e999", b"nan", b".123456789", b"+25:00", b" PM", b"\x1f\x8b", b"sep=", b"\\ud800"]
OPTIONS = [
    {"skip_bad_rows": True},
    {"skip_bad_rows": True, "undirected": True},
    *({"cycle": cycle} for cycle in ("day", "week", "year")),
    *({"resolution": step} for step in ("7ns", "1h", "1w")),
    *({"timezone": zone} for zone in ("Europe/Oslo", "-03:30")),
    *({"time_format": name} for name in ("%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:%S%z", "%H%", "ns", "s", "decimal-comma")),
    *({"separator": separator} for separator in (" ", "::", "é", "1")),
    *({"encoding": encoding} for encoding in ("utf-16", "latin-1", "utf-8", "shift-jis")),
    *({"header": header} for header in (True, False)),
    {"source": 1, "destination": 2, "time": 3},
    {"weight": 4},
]


def mutant(rng):
    data, edges = random_log(rng, compress=rng.random() < 0.1)
    if rng.random() < 0.05:
        buffer = io.BytesIO()
        pl.DataFrame(list(edges), ["src", "dst", "ts"], orient="row").write_parquet(buffer, compression="uncompressed")
        data = buffer.getvalue()
    for _ in range(rng.choice([0, 1, 1, 2, 5])):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        data = rng.choice(
            [
                data[:at] + rng.choice(TOKENS) + data[at:],
                data[:at] + rng.choice(TOKENS) + data[at + 1 :],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:at] + data[at + rng.randrange(1, 12) :],
                data[:at] + data[other : other + 40] + data[at:],
                data[:at],
                data[at:],
            ]
        )
    options = {}
    for extra in rng.sample(OPTIONS, rng.randrange(3)):
        options |= extra
    return data, ReadOptions(**options)


def digest_in_blocks_of(size, path, options):
    lines.BLOCK_BYTES = size
    try:
        log = read_log([path], options)
    except TriclusterError as refusal:
        assert str(path) in str(refusal) or "--" in str(refusal), "the message names neither the file nor a flag"
        return None
    assert describe(log) and (warning(log) or not log.provenance["rows_left_out"])
    assert log.times.is_sorted() and log.times.is_unique().all() and not log.times.has_nulls()
    used = log.provenance["rows_read"] - sum(log.provenance["rows_left_out"].values())
    assert options.weight or log.count.sum() == used * (1 + options.undirected)
    return log_digest(log)


def main(seconds=120, seed=0):
    outcomes, end = Counter(), time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "mutant"
        while time.monotonic() < end:
            data, options = mutant(random.Random(seed))
            path.write_bytes(data)
            try:
                whole = digest_in_blocks_of(1 << 20, path, options)
                if whole and seed % 3 == 0:
                    assert digest_in_blocks_of(211, path, options) in (whole, None), "the batches changed the edges"
                outcomes["read" if whole else "refused"] += 1
            except (Exception, pl.exceptions.PanicException):
                outcomes["failed"] += 1
                print(f"seed {seed}: {traceback.format_exc(limit=-3)}")
            seed += 1
    print(dict(outcomes))
    return bool(outcomes["failed"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
