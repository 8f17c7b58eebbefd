"""Every release opens the first trees. The folders in version_2/ are never to be written again."""

import json
import shutil
from collections import Counter
from datetime import time
from pathlib import Path

import polars as pl
import pytest

from tricluster_cli import fit, load

STORED = Path(__file__).with_name("version_2")
READING = {"cycle": "day", "category": ["weekday"], "measure": ["minutes"], "bursts": "2m"}


def edges():
    """The first row of each burst, with the rule of its context."""
    log = pl.read_csv(STORED / "log.csv", try_parse_dates=True, schema_overrides={"source": pl.String})
    log = log.sort("time", "minutes").unique(["source", "destination", pl.col("time").dt.truncate("1h")], keep="first")
    return log.with_columns(
        rule=pl.format(
            "{}, minutes {}, {}",
            pl.when(pl.col("time").dt.weekday() > 5)
            .then(pl.lit("Saturday or Sunday"))
            .otherwise(pl.lit("Monday to Friday")),
            pl.when(pl.col("minutes") < 30).then(pl.lit("under 30")).otherwise(pl.lit("30 or more")),
            pl.when(pl.col("time").dt.hour().is_between(6, 19))
            .then(pl.lit("06:30 to 19:30"))
            .otherwise(pl.lit("20:30 to 05:30")),
        )
    )


@pytest.mark.parametrize("table_format", ["parquet", "json"])
def test_a_version_2_folder_opens_coarsens_and_is_replaced(table_format, tmp_path):
    folder = shutil.copytree(STORED / table_format, tmp_path / "out")
    result = load(folder)
    assert (result.summary["format_version"], result.shape, result.changes.height) == (2, (2, 2, 2), 7)
    assert result.intervals["start", "end"].rows() == [(time(6, 30), time(19, 30)), (time(20, 30), time(5, 30))]
    clusters = {tuple(group["vertex"]) for group in result.sources.partition_by("cluster")}
    assert (clusters, result.sources["stability"].min()) == ({("007", "7"), ("café", "dock")}, 1)
    assert dict(result.contexts["rule", "edges"].rows()) == Counter(edges()["rule"])
    assert result.model.criterion() == pytest.approx(result.summary["criterion"], rel=1e-12)
    result.coarsen(max_changes=1).save(folder)
    assert load(folder).contexts["rule"].to_list() == ["minutes under 30", "minutes 30 or more"]


@pytest.mark.parametrize("table_format", ["parquet", "json"])
def test_a_fit_continues_from_one(table_format):
    stored = load(STORED / table_format)
    result = fit(STORED / "log.csv", **READING, init=stored, effort=0.01)
    assert result.trace["criterion"][1] == pytest.approx(stored.summary["criterion"], abs=1e-6)
    assert result.sources["previous_cluster"].to_list() == stored.sources["cluster"].to_list()


@pytest.mark.parametrize("axes", [{"category": ["weekday"]}, {"measure": ["minutes"]}, {"category": ["minutes"]}, {}])
def test_it_is_only_a_hint_for_a_fit_with_other_axes(axes):
    options = {"cycle": "day", "bursts": "2m", "effort": 0.05, **axes}
    hinted, own = (fit(STORED / "log.csv", init=init, **options) for init in (load(STORED / "json"), None))
    assert hinted.summary["gain"] >= 0.99 * own.summary["gain"]


def test_show_reads_one(run):
    findings = json.loads(run("show", STORED / "parquet", "--json").stdout)["findings"]
    assert findings["changes"][0]["sentence"].startswith("Where minutes is under 30, the share of edges to")
    assert {each["rule"]: each["edges"] for each in findings["contexts"]} == Counter(edges()["rule"])
