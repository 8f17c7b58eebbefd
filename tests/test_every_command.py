"""A short run of every command. `make lowest` repeats it on the oldest versions of the dependencies."""

import gzip
import json
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

from tricluster_cli import load
from tricluster_cli.cli import COMMANDS, tricluster

# For each command: its arguments, the file that they write (or standard output), and a text in that.
USES = {
    "fit": ("log.csv --time-limit 10m --format json --effort 0.1 -o again", "again/summary.json", '"edges": 3000'),
    "show": ("model --vertices names.csv", None, "Ann"),
    "coarsen": ("model --max-cells 1 -o coarse --json", None, '"max_cells": 1'),
    "apply": ("model log.csv -o labelled.csv", "labelled.csv", "source_cluster"),
    "compare": ("model log.csv --fail-above 0", None, "No finding"),
    "report": ("model --vertices names.csv -o page.html", "page.html", "plotly"),
    "export": ("model --to csv -o tables", "tables/sources.csv", "typicality"),
    "simulate": ("model --from model -o twin.csv", "twin.csv", "s0,d1,"),
}


def succeed(command):
    done = CliRunner().invoke(tricluster, command.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module", autouse=True)
def _fitted(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("commands"))
        succeed("simulate drift --edges 3000 --vertices 6 --clusters 2 -o log.csv")
        succeed("fit log.csv --effort 0.1 -o model")
        Path("names.csv").write_text("id,name,lat,lon\ns0,Ann,1,2\n")
        yield


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_runs_and_has_help(command):
    assert command in succeed("--help")
    assert "Examples:" in succeed(f"{command} --help")
    arguments, file, text = USES[command]
    printed = succeed(f"{command} {arguments}")
    assert text in (Path(file).read_text() if file else printed)


def test_a_switch_that_is_not_given_is_left_to_detection():
    assert load("model").summary["options"]["header"] is None


def test_the_progress_display_runs(monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    tricluster(["fit", "log.csv", "--effort", "0.1", "-o", "watched"], standalone_mode=False)
    assert load("watched").shape == load("model").shape


def write_zip(log, name):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("log.csv", log.write_csv())


def write_workbook(log, name):
    book = pytest.importorskip("openpyxl", reason="needs the extra `excel`").Workbook()
    for row in log.columns, *log.cast(pl.String).rows():
        book.active.append(row)
    book.save(name)


WRITERS = {
    "log.zip": write_zip,
    "log.xlsx": write_workbook,
    "log.arrow": pl.DataFrame.write_ipc,
    "log.json": pl.DataFrame.write_json,
    "log.parquet": pl.DataFrame.write_parquet,
    "log.jsonl": pl.DataFrame.write_ndjson,
    "log.csv.gz": lambda log, name: Path(name).write_bytes(gzip.compress(log.write_csv().encode())),
    "log.csv.zst": lambda log, name: Path(name).write_bytes(
        pa.compress(log.write_csv().encode(), "zstd", asbytes=True)
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_is_read_and_labelled_into_parquet(name):
    WRITERS[name](pl.read_csv("log.csv"), name)
    succeed(f"apply model {name} -o labelled.parquet")
    edges = pl.read_parquet("labelled.parquet")["interval"].value_counts().sort("interval")["count"]
    assert edges.to_list() == load("model").intervals["edges"].to_list()


def test_parquet_with_a_fixed_offset_keeps_its_clock():
    times = pa.array([datetime(2024, 5, 1, 6, 30, tzinfo=UTC)], pa.timestamp("us", "+05:30"))
    pq.write_table(pa.table({"source": ["a"], "destination": ["b"], "time": times}), "offset.parquet")
    assert json.loads(succeed("fit offset.parquet --cycle day -o offset --json"))["time"]["first"] == "12:00:00"


def test_a_cluster_runs_the_search():
    distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(**options) as cluster:
        succeed(f"fit log.csv --effort 0.1 -o remote --scheduler {cluster.scheduler_address}")
    assert load("remote").triclusters.equals(load("model").triclusters)
