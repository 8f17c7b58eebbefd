"""Weekends against working days, added up over the changes that part them."""

import numpy as np
import polars as pl
import pytest

from tests.explaining.test_overview import shown
from tricluster_cli import fit
from tricluster_cli.edge_log import WEEKDAYS
from tricluster_cli.explaining.divisions import repeated_divisions


def weeks(edges=9000):
    """Sources 0 to 3 write to their like, and from time 50 to the next. Weekends favour source 0, and then source 1."""
    rng = np.random.default_rng(0)
    time, day, source = rng.integers(100, size=edges), rng.integers(7, size=edges), rng.integers(4, size=edges)
    source = np.where((day > 4) & (rng.random(edges) < 0.5), time // 50, source)
    log = {"source": source, "destination": (source + time // 50) % 4, "time": time, "day": np.array(WEEKDAYS)[day]}
    return pl.DataFrame(log | {"colour": rng.choice(["red", "blue"], edges)})


@pytest.fixture(scope="module")
def result():
    return fit(weeks(), category=["day", "colour"], effort=0.05)


def test_the_counts_are_those_of_the_log(result):
    (division,) = repeated_divisions(result)
    assert (division.axis, division.rule, division.other_rule) == ("day", "Saturday or Sunday", "Monday to Friday")
    log = weeks().with_columns(weekend=pl.col("day").str.starts_with("S"), late=pl.col("time") >= 50)
    log = log.with_columns(share=pl.mean("weekend").over("late"))
    assert (division.edges, division.other_edges) == (log["weekend"].sum(), (~log["weekend"]).sum())
    assert {each.kind for each in division.differences} == {"excess", "lack"}
    for kind, side, cluster, edges, expected in division.differences:
        own = log.filter(pl.col(side) == int(result.tables[f"{side}s"].filter(cluster=cluster)["vertex"].item()))
        assert (edges, expected) == (own["weekend"].sum(), pytest.approx(own["share"].sum()))
        assert (edges > expected) == (kind == "excess")


def test_show_gives_the_axes_shares_the_sentences_the_division_and_the_rules(result):
    text, values = shown(result)
    assert [(each["axis"], each["changes"]) for each in values["gain_shares"][1:]] == [
        ("time", 1),
        ("day", 2),
        ("colour", 0),
    ]
    assert sum(each["gain"] for each in values["gain_shares"]) == pytest.approx(result.summary["gain"])
    assert "colour 0 0 0.0%" in text
    assert text.endswith("--all lists every part.")
    assert "On Saturday or Sunday (0 to 49), the share of edges" in text
    assert "Saturday or Sunday against Monday to Friday, over the 2 changes" in text
    assert "Monday to Friday, 50 to 99" in [each["rule"] for each in values["contexts"]]
    assert all(each["sentence"] in text for each in values["changes"])
    assert all(each["rule"] in text for each in values["contexts"])
    assert all(f"{each['kind']} {each['edges']:,} " in text for each in values["divisions"][0]["differences"])


def test_a_coarsened_model_does_not_pass_for_the_log(result):
    text, values = shown(result.coarsen(max_changes=1))
    assert "in what coarsening has left" in text
    assert values["divisions"] == []
