"""Reports of results at the edges: hostile ids, no structure, a wrapping night, a single source."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

import tricluster_cli
from tricluster_cli.results import interval_labels

HOSTILE = [
    "</script><script>alert(1)</script>",
    "<b>x</b>",
    "<img src=x onerror=alert(2)>",
    "&lt;i&gt;",
    "=1+1",
    "[red]",
    "$x^2$ %{x}",
    "\x1b[31mesc",
    "__proto__",
]


def as_shown(text):
    return text.replace("\x1b", "\\x1b")


def test_hostile_ids_and_names_stay_text(open_report, tmp_path):
    rows = [(vertex, vertex, time) for vertex in HOSTILE for time in range(60)]
    result = tricluster_cli.fit(pl.DataFrame(rows, ["source", "destination", "time"], orient="row"), search="greedy")
    assert result.shape[0] == len(HOSTILE)
    # Half are shown by their id, and half by a name that is no better.
    names = [vertex if number % 2 else None for number, vertex in enumerate(HOSTILE)]
    places = {"latitude": 10.0 + 5 * np.arange(len(HOSTILE)), "longitude": 10.0 + 9 * np.arange(len(HOSTILE))}
    pl.DataFrame({"id": HOSTILE, "name": names, **places}).write_parquet(tmp_path / "vertices.parquet")
    report = open_report(result, tmp_path / "vertices.parquet", name="<i>$title&amp;")

    assert report.text("h1") == "<i>$title&amp;"
    ticks = report.texts("#heat-map .ytick text")
    for vertex, cluster in result.sources.select("vertex", "cluster").rows():
        assert ticks[cluster].startswith(f"S{cluster}: {as_shown(vertex)[:29]}")
        report.search(vertex)
        assert report.members("source") == [as_shown(vertex)]
        assert report.text("#cluster-map .annotation-text") == as_shown(vertex)
        assert as_shown(vertex) in report.point_at("heat-map", 0, cluster)
    assert report.page.locator("body :is(b, i, img)").count() == 0


def test_a_name_that_members_share_is_counted_in_the_label(open_report, tmp_path):
    rows = [(source, "xy"[source // 4], 0) for source in range(8) for _ in range(40)]
    result = tricluster_cli.fit(pl.DataFrame(rows, ["source", "destination", "time"], orient="row"))
    pl.DataFrame({"id": range(8), "name": ["Sales"] * 4 + ["Labs"] * 4}).write_csv(tmp_path / "teams.csv")
    report = open_report(result, tmp_path / "teams.csv")

    assert sorted(tick[4:] for tick in report.texts("#heat-map .ytick text")) == ["Labs ×4", "Sales ×4"]
    assert not any(map(report.page.is_visible, ["#timeline", "#interval", "#cluster-map"]))


def test_a_long_gap_is_blank_and_lowers_no_rate(open_report):
    times = [*range(100), *range(10**9, 10**9 + 100)]
    log = pl.DataFrame({"source": "a", "destination": ["x"] * 100 + ["y"] * 100, "time": times})
    report = open_report(tricluster_cli.fit(log))

    bars, _, cells, _ = report.traces("timeline")
    assert bars["width"] == [100, 100]
    assert [shade is None for shade in cells["z"][0]] == [False, True, False]
    assert "1,000,000,000" in report.texts("#timeline .xtick text")


def test_no_structure_is_said_in_words_and_the_vertices_can_still_be_found(open_report):
    log = pl.DataFrame({"source": [f"s{number}" for number in range(250)], "destination": "d", "time": 7})
    result = tricluster_cli.fit(log)
    assert result.shape == (1, 1, 1)
    report = open_report(result)

    assert report.text("#overview").startswith("No structure found in 250 edges")
    assert not any(map(report.page.is_visible, ["#slider", "#heat-map", "#timeline", "#cluster-map"]))
    assert not any(word in report.page.inner_text("body") for word in ("NaN", "undefined", "null"))
    report.search("s99")  # last in the list, past its first page
    assert report.texts("tr.found td:first-child") == ["s99"]
    assert len(report.members("source")) == 100
    report.click("#source-members .more")
    assert len(report.members("source")) == 200


def test_a_night_across_midnight_is_one_interval_at_both_ends_of_the_axis(open_report):
    minutes = range(0, 1440, 2)
    log = pl.DataFrame(
        {
            "source": "home",
            "destination": ["work" if 6 * 60 <= minute < 22 * 60 else "bed" for minute in minutes],
            "time": [datetime(2020, 3, 4) + timedelta(minutes=minute) for minute in minutes],
        }
    )
    result = tricluster_cli.fit(log, cycle="day")
    assert interval_labels(result) == ["06:00 to 21:58", "22:00 to 05:58"]
    report = open_report(result)

    for clock in "05:00", "23:00":
        tooltip = report.point_at("timeline", f"2024-01-01 {clock}", 0.5, "yaxis4")
        assert tooltip == "Interval 1: 22:00 to 05:58240 edges (33.3%), 30 per hour"
    assert report.traces("timeline")[0]["y"] == [30, 30, 30]  # edges an hour, in each of the three pieces
    bed = result.destinations.filter(vertex="bed")["cluster"].item()
    report.click_at("timeline", "2024-01-01 03:00", bed)
    assert report.text("#selection") == f"S0 → D{bed}, 22:00 to 05:58: 240 edges, 80 expected (3×)"
    report.click_at("timeline", "2024-01-01 07:00", 0.5, "yaxis4")
    assert report.text("#heat-title").endswith("06:00 to 21:58")
    report.slide_to(2)
    assert report.point_at("timeline", "2024-01-01 03:00", 0.5, "yaxis4").startswith("Interval 0: the whole day")
