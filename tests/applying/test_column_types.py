"""`apply` writes the values that it read, whatever their types."""

import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import polars as pl
import pytest
from click.testing import CliRunner

import tricluster_cli
from tricluster_cli.cli import tricluster

LAST_DAY = datetime(9999, 12, 31)
JSON = pl.Series(['{"a": 1}']).ext.to(pl.Extension("arrow.json", pl.String, ""))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("types") / "model"
    tricluster_cli.fit(pl.DataFrame({"src": ["a", "7"], "dst": "x", "ts": [1, 2]}), effort=0.1).save(folder)
    return folder


def applied(model, logs, output):
    done = CliRunner().invoke(
        tricluster, ["apply", str(model), *map(str, logs), "-o", str(output)], catch_exceptions=False
    )
    assert done.exit_code == 0, done.stderr
    return pl.read_parquet(output) if output.suffix == ".parquet" else pl.read_csv(output, infer_schema=False)


def logs_with(name, pieces, folder):
    for number, piece in enumerate(pieces):
        pl.DataFrame({"src": "a", "dst": "x", "ts": 1} | {name: piece}).write_parquet(folder / f"{number}.pq")
    return sorted(folder.glob("*.pq"))


def nanoseconds(*ticks):
    return pl.Series(ticks).cast(pl.Datetime("ns"))


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        ([[LAST_DAY], nanoseconds(10**9)], [LAST_DAY, datetime(1970, 1, 1, 0, 0, 1)]),
        (
            [[LAST_DAY], nanoseconds(0, 1, 1000)],
            ["9999-12-31 00:00:00.000000", *(f"1970-01-01 00:00:00.{tick:09}" for tick in (0, 1, 1000))],
        ),
        ([[LAST_DAY], [LAST_DAY.replace(tzinfo=UTC)]], [f"9999-12-31 00:00:00.000000{end}" for end in ("", "+00:00")]),
        ([[timedelta(10**6)], pl.Series([1000]).cast(pl.Duration("ns"))], [timedelta(10**6), timedelta(0, 0, 1)]),
        ([[2**53 + 1], [7.0, None]], [2**53 + 1, 7, None]),
        ([[1], [0.0, 0.5, 1.0]], [1.0, 0.0, 0.5, 1.0]),
        ([[0, 2**53 + 1, 2**60], [0.5]], ["0", str(2**53 + 1), str(2**60), "0.5"]),
        ([[2**53 + 1], [float("nan"), 1.0]], [str(2**53 + 1), "NaN", "1.0"]),
        ([[-1], pl.Series([2**64 - 1], dtype=pl.UInt64)], ["-1", str(2**64 - 1)]),
        ([[Decimal("0.1234567890123456789012")], [0.5]], ["0.1234567890123456789012", "0.5"]),
        ([[Decimal("1.5")], [Decimal("0.25")]], [Decimal("1.5"), Decimal("0.25")]),
        ([[[2**53 + 1]], [[0.5]]], [f"[{2**53 + 1}]", "[0.5]"]),
        ([[{"a": 1}], [{"b": "x", "a": 2}]], [{"a": 1, "b": None}, {"a": 2, "b": "x"}]),
        ([[{"a": 1}], [[1]], [True]], ['{"a": 1}', "[1]", "true"]),
        ([JSON, ["plain"]], ['{"a": 1}', "plain"]),
        ([pl.Series([None], dtype=pl.Int8), [None], [0.5]], [None, None, 0.5]),
    ],
    ids=lambda _: "",
)
def test_files_whose_types_differ_lose_nothing(model, pieces, expected, tmp_path):
    found = applied(model, logs_with("v", pieces, tmp_path), tmp_path / "out.parquet")["v"].to_list()
    assert (found, list(map(type, found))) == (expected, list(map(type, expected)))


@pytest.mark.parametrize(
    ("name", "pieces", "expected"),
    [
        ("v", [JSON], ['{"a": 1}']),
        ("v", [[[b"a", b"\xff"]]], ['["a", "0xff"]']),
        ("v", [[b"", None, b"a"]], ["", None, "a"]),
        ("src", [[b"a", b"\xff\x00"]], ["a", "0xff00"]),
        ("src", [[2**53 + 1], [7.0, None]], [str(2**53 + 1), "7", None]),
    ],
)
def test_csv_spells_values_as_the_model_does(model, name, pieces, expected, tmp_path):
    assert applied(model, logs_with(name, pieces, tmp_path), tmp_path / "out.csv")[name].to_list() == expected


@pytest.mark.parametrize("output", ["out.parquet", "out.csv"])
@pytest.mark.parametrize("value", [{}, [{}], {"inner": {}}], ids=str)
def test_an_empty_object_is_written_as_json(model, value, output, tmp_path):
    (tmp_path / "log.jsonl").write_text(json.dumps({"src": "a", "dst": "x", "ts": 1, "meta": value}) + "\n")
    assert json.loads(applied(model, [tmp_path / "log.jsonl"], tmp_path / output)["meta"].item()) == value
