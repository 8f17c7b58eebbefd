"""Numbers, names and volumes, as `show` and the report give them."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from tests.results.planted import planted_result
from tricluster_cli.explaining.names import named
from tricluster_cli.explaining.vertices.details import SideDetails
from tricluster_cli.explaining.volumes import volumes
from tricluster_cli.explaining.words import amount, percent, wrapped

HALF_HOURS = pl.Series(np.arange(48) * 1800 * 10**9).cast(pl.Time)


def details_of(**names):
    rows = [(vertex, name, None, None, None) for vertex, name in names.items()]
    return SideDetails(pl.DataFrame(rows, SideDetails().table.schema, orient="row"))


def test_numbers_are_never_abbreviated_or_rounded_to_none_or_all():
    numbers = 1_234_567_890.2, 0.0004, 9.96, 2.5, 0, -31.4, 100
    assert [*map(amount, numbers)] == ["1,234,567,890", "0.0004", "10", "2.5", "0", "-31", "100"]
    assert [*map(percent, (0, 1e-5, 0.25, 0.99999, 1))] == ["0.0%", "<0.1%", "25.0%", ">99.9%", "100.0%"]


def test_names_that_read_alike_get_their_ids():
    details = details_of(a="PC", b="PC", c="MP", d="e", f="Station North", g="Station South")
    called = named(pl.DataFrame({"vertex": [*"abcdefg"]}), details, longest=8)["called"]
    assert called.to_list() == ["PC (a)", "PC (b)", "MP", "e (d)", "e", "Station… (f)", "Station… (g)"]


@pytest.mark.parametrize(
    ("times", "model", "unit", "length"),
    [
        (HALF_HOURS, {"cycle": "day", "wrap": True}, "hour", 4),
        (pl.Series([date(2024, 1, 1) + timedelta(days) for days in range(48)]), {}, "day", 8),
        # Years without a record lie between two intervals.
        (pl.Series([datetime(year, 1, 1, hour) for year in (2019, 2024) for hour in range(24)]), {}, "hour", 8),
        (pl.Series(np.arange(48) * 5000 + 1_700_000_000), {}, "1,000", 40),
        (pl.Series(np.arange(48) / 32), {}, "0.01", 700 / 32),
    ],
)
def test_a_volume_is_the_edges_over_the_length(times, model, unit, length):
    result = planted_result(times=times, **model)
    assert volumes(result) == (unit, pytest.approx((result.intervals["edges"] / length).to_list()))


def test_an_instant_has_no_rate():
    assert volumes(planted_result(times=pl.Series(np.arange(6) / 7))).rates == [None] * 6


def test_a_line_never_breaks_inside_a_time_a_length_or_a_flag():
    text = "at 2024-05-01 08:00 under 13 min 5 s with --bursts auto"
    assert wrapped(text, 4, "- ") == [
        "- at",
        *(f"  {part}" for part in ("2024-05-01 08:00", "under", "13 min 5 s", "with", "--bursts auto")),
    ]
