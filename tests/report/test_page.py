"""What can be checked without a browser: the command, the opening step and the time axis."""

from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

import tricluster_cli
from tricluster_cli.report.content import opening_step
from tricluster_cli.report.time_axis import time_axis

DAY = 86_400_000


def two_phases(times, **options):
    """A model whose second interval starts at the middle time."""
    half = len(times) // 2
    log = pl.DataFrame({"source": "a", "destination": ["x"] * half + ["y"] * half, "time": times})
    return tricluster_cli.fit(pl.concat([log] * 30), **options)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "result"
    two_phases([1, 2, 3, 4]).save(path)
    return path


def test_the_same_result_gives_the_same_bytes_in_a_file_or_a_pipe(run, folder, tmp_path):
    assert "Open it in a browser" in run("report", folder, "-o", tmp_path / "page.html").stderr
    assert run("report", folder, "-o", "-", text=False).stdout == (tmp_path / "page.html").read_bytes()


def test_a_failure_keeps_the_earlier_page(run, folder, tmp_path):
    page = tmp_path / "page.html"
    page.write_text("earlier")
    for arguments in [tmp_path / "absent"], [folder, "--vertices", tmp_path / "absent"]:
        outcome = run("report", *arguments, "-o", page)
        assert (outcome.returncode, len(outcome.stderr.splitlines())) == (1, 1)
        assert "absent" in outcome.stderr
    assert page.read_text() == "earlier"


def test_without_plotly_it_says_how_to_install_it(run, folder, tmp_path):
    (tmp_path / "plotly.py").write_text("raise ImportError")
    outcome = run("report", folder, "-o", tmp_path / "page.html", env={"PYTHONPATH": str(tmp_path)})
    assert outcome.returncode == 1
    assert "pip install" in outcome.stderr


@pytest.mark.parametrize(
    ("shapes", "opens_at"),
    [
        ([(1, 1, 1)], (1, 1, 1)),
        ([(90, 90, 5), (30, 21, 5), (20, 20, 5), (9, 9, 5), (1, 1, 1)], (20, 20, 5)),
        ([(90, 90, 5), (30, 30, 2), (25, 25, 2), (25, 25, 1), (20, 20, 1), (1, 1, 1)], (25, 25, 2)),
        ([(90, 90, 2), (90, 90, 1), (25, 25, 1), (20, 20, 1), (1, 1, 1)], (20, 20, 1)),
        ([(1, 9, 180), (1, 9, 48), (1, 1, 1)], (1, 9, 48)),
    ],
)
def test_the_page_opens_readable_but_stretches_to_keep_an_axis(shapes, opens_at):
    assert shapes[opening_step(shapes)] == opens_at


def test_dates_lie_on_a_calendar_and_the_last_one_has_its_whole_day():
    axis = time_axis(two_phases([date(1970, 1, day) for day in (2, 3, 4, 5)]))
    assert (axis["calendar"], axis["from"], axis["start"], axis["to"]) == (True, DAY, [DAY, 3 * DAY], 5 * DAY)


def test_zoned_times_are_drawn_by_their_wall_clock():
    times = pl.Series([datetime(1970, 1, day, tzinfo=UTC) for day in (1, 2, 3, 4)])
    assert time_axis(two_phases(times, timezone="Asia/Tokyo"))["start"] == [DAY * 9 / 24, DAY * (2 + 9 / 24)]


def test_a_week_runs_from_monday_to_monday():
    axis = time_axis(two_phases([datetime(2020, 3, day) for day in (3, 4, 6, 7)], cycle="week"))
    assert [(place - axis["from"]) / DAY for place in (*axis["start"], axis["to"])] == [1, 4, 7]
    assert axis["startText"] == ["Tue", "Fri"]


def test_a_log_too_brief_for_a_calendar_counts_milliseconds():
    axis = time_axis(two_phases([datetime(2020, 3, 3) + timedelta(microseconds=250 * tick) for tick in range(4)]))
    assert (axis["calendar"], axis["start"]) == (False, pytest.approx([0, 0.5], abs=1e-3))
