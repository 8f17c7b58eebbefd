"""Mutates random logs of every format, and fails unless each is read or cleanly refused.

    python -m tests.benchmarks.fuzz_reading [MUTANTS [FIRST_SEED]]

A mutant that is read must account for its rows, must give the same edges in tiny batches as in one, and must give its
whole rows as `apply` asks for them. Nothing may reach standard error, where a Rust panic would, or take half a minute.
"""

import faulthandler
import io
import json
import os
import random
import sys
import tempfile
import traceback
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

import polars as pl
import pyarrow as pa

from tests.reading.formats.dialects import random_log
from tests.reading.formats.writers import arrow, parquet, unzipped, workbook, zipped
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import ReadOptions, describe, read_log, warning
from tricluster_cli.reading.bytes import lines
from tricluster_cli.reading.bytes.compression import zstd
from tricluster_cli.reading.stream import open_log
from tricluster_cli.results import log_digest

HANG_SECONDS = 30
NAMES = ["src", "dst", "ts"]
TOKENS = [*(bytes([byte]) for byte in b'"\n\r,;\t |:#%\0\xff\xc3.-+/eTZ{}[]\\09'), b'""', b"::", b"\xef\xbb\xbf"]
TOKENS += [b"9999", b"9" * 25, b"1e999", b"nan", b".123456789", b"+25:00", b" PM", b"\x1f\x8b", b"sep=", b"\\ud800"]
TOKENS += [b'\\"', b"null", b"{}", b"[]", b'{"a":', b"\n#fields\t", b"PK\3\4", b"\xff" * 4, b"</row>", b' t="d"']
ODD_VALUES = [None, True, 1, 2.5, 2**70, "x", "\ud83d", {}, [], [1, "x"], {"a": {"b": 1}}, [{"a": 1}], [[1]]]
ODD_COLUMNS = [
    (1, pa.decimal256(50, 2)),
    (1, pa.timestamp("ms", "Z")),
    (1, pa.timestamp("ns", "+05:30")),
    (1, pa.duration("s")),
    (1, pa.time32("ms")),
    ("1", pa.json_()),
    (b"0123456789abcdef", pa.uuid()),
    ("x", pa.dictionary(pa.int8(), pa.string())),
    ([1, 2], pa.list_(pa.int8(), 2)),
    ([("a", 1)], pa.map_(pa.string(), pa.int8())),
    ({"a": ["x"]}, pa.struct({"a": pa.list_(pa.string())})),
]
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
    {"weight": 3, "weight_unit": 0.1, "time": 4},
    {"time": "3+4"},
    {"split_on": ",", "null": ["NULL", "1"]},
    *({"time_format": name} for name in ("spreadsheet", "month-first", "%H%M", "%Y-%m-%d %H:%M:%S:%f")),
]


def as_text(rng, _rows):
    return random_log(rng, compress=rng.random() < 0.1)[0]


def as_server_log(rng, rows):
    plain = [[json.dumps(str(value)).replace(" ", "_") for value in row] for row in rows]
    top, between, end = rng.choice(
        [
            ("#separator \\x09\n#unset_field\t-\n#fields\tsrc\tdst\tts\n", "\t", ""),
            ("#Version: 1.0\n#Fields: src dst ts n\n", " ", " -"),
            ("src,dst,ts,features\n", ",", ",0.5" * rng.randint(2, 4)),
        ]
    )
    return (top + "".join(f"{a}{between}{b}{between}{at}{end}\n" for at, (a, b, _) in enumerate(plain))).encode()


def as_json(rng, rows):
    shape = rng.choice([str, lambda name: {"id": name}, lambda name: [name, "x"]])
    odd = rng.sample(ODD_VALUES, 2)
    records = [{"src": source, "dst": shape(end), "ts": at, "v": rng.choice(odd)} for source, end, at in rows]
    parts, indent = rng.choice([([records], None), ([records], 1), (records, None), (records, 1)])
    return "".join(json.dumps(part, default=str, indent=indent) + "\n" for part in parts).encode()


def typed_table(rng, rows):
    value, kind = rng.choice(ODD_COLUMNS)
    columns = dict(zip(NAMES, map(list, zip(*rows, strict=True)), strict=True))
    return columns | {"v": pa.array([value] * len(rows), kind)}


def as_parquet(rng, rows):
    if rng.random() < 0.5:
        return parquet(typed_table(rng, rows), compression=rng.choice(["none", "snappy"]))
    pl.DataFrame(rows, NAMES, orient="row").write_parquet(buffer := io.BytesIO(), compression="uncompressed")
    return buffer.getvalue()


def as_arrow(rng, rows):
    return arrow(typed_table(rng, rows), rng.random() < 0.5, 20, rng.choice([None, None, "lz4"]))


def as_workbook(rng, rows):
    """A checksum would stop most mutants of the archive, so those of its parts are packed anew."""
    cells = [[source, end, str(at) if getattr(at, "tzinfo", None) else at] for source, end, at in rows]
    parts = unzipped(workbook({"S": [NAMES, *cells]}))
    del parts["docProps/core.xml"]  # it holds the time of writing
    name = rng.choice(["xl/worksheets/sheet1.xml"] * 10 + list(parts))
    return zipped(parts | {name: mutated(rng, parts[name], rng.randrange(2))})


def as_zip(rng, rows):
    members = {f"d/{name}": rng.choice(list(WRITERS))(rng, rows) for name in range(rng.choice([1, 1, 1, 2]))}
    return zipped(members, rng.choice([zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]))


def as_zstd(rng, rows):
    data = as_text(rng, rows)
    return zstd.compress(data[:100]) + zstd.compress(data[100:])


WRITERS = {as_text: 5, as_server_log: 2, as_json: 4, as_parquet: 3, as_arrow: 3, as_workbook: 2, as_zip: 2, as_zstd: 1}


def mutant(rng):
    (writer,) = rng.choices(list(WRITERS), WRITERS.values())
    data = writer(rng, list(random_log(rng, compress=False)[1]))
    times = rng.choice([0, 0, 0, 1] if writer is as_workbook else [0, 1, 1, 1, 2, 5])
    options = {}
    for extra in rng.sample(OPTIONS, rng.choice([0, 0, 1, 2])):
        options |= extra
    return writer.__name__.removeprefix("as_"), mutated(rng, data, times), ReadOptions(**options)


def mutated(rng, data, times):
    for _ in range(times):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        data = rng.choice(
            [
                data[:at] + rng.choice(TOKENS) + data[at:],
                data[:at] + rng.choice(TOKENS) + data[at + 1 :],
                *[data[:at] + rng.randbytes(1) + data[at + 1 :]] * 5,  # moves no offset of a binary format
                data[:at] + data[at + rng.randrange(1, 12) :],
                data[:at] + data[other : other + 40] + data[at:],
                data[:at],
                data[at:],
            ]
        )
    return data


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
    assert options.weight or log.count.sum() >= used * (1 + options.undirected)  # a list makes several edges
    has_lists = log.provenance["reading"]["rows_with_lists"]
    assert options.weight or has_lists or log.count.sum() == used * (1 + options.undirected)
    return log_digest(log)


def check_whole_rows(path, options):
    with suppress(TriclusterError), open_log(path, options, lambda: None, twice=True) as stream:
        frames = stream.settle(lambda batches: [dict(enumerate(c for _, c in b.columns)) for b in batches], whole=True)
        repeats = sum(len(columns[0]) for columns in frames) - stream.rows_read
        lists = stream.provenance()["reading"]["rows_with_lists"]
        assert repeats >= lists if lists else repeats == 0  # a row comes once for each of its edges
        for columns in frames:
            pl.DataFrame({str(at): column for at, column in columns.items()}).write_parquet(io.BytesIO())


def outcome_of(seed, path):
    kind, data, options = mutant(random.Random(seed))
    path.write_bytes(data)
    whole = digest_in_blocks_of(1 << 20, path, options)
    if whole:
        check_whole_rows(path, options)
    if whole and seed % 3 == 0:
        assert digest_in_blocks_of(211, path, options) in (whole, None), "the batches changed the edges"
    return f"{kind} {'read' if whole else 'refused'}"


def main(mutants=10_000, first_seed=0):
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile(buffering=0) as errors:
        faulthandler.enable(sys.stdout)
        os.dup2(errors.fileno(), 2)
        for seed in range(first_seed, first_seed + mutants):
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.stdout)
            start = errors.tell()
            try:
                outcome = outcome_of(seed, Path(folder) / "mutant")
                assert errors.tell() == start, os.pread(errors.fileno(), 300, start)
            except (Exception, pl.exceptions.PanicException):
                outcome = "failed"
                print(f"seed {seed}: {traceback.format_exc(limit=-3)}", flush=True)
            outcomes[outcome] += 1
    faulthandler.cancel_dump_traceback_later()
    print(dict(sorted(outcomes.items())))
    return bool(outcomes["failed"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
