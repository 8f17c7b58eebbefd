from datetime import datetime

import numpy as np
import polars as pl
import pytest

import tricluster_cli
from tests.bursts.logs import DAY, random_events
from tricluster_cli.explaining.cautions import axis_cautions

ROWS = 600
SOURCE, NUMBER = pl.col("source"), pl.int_range(ROWS)


def cautions(log, **options):
    return list(axis_cautions(tricluster_cli.fit(log, effort=0.05, **options)))


def dated(days):
    return random_events(ROWS).with_columns(time=pl.from_epoch(1_704_067_200 + NUMBER * (days * DAY // ROWS)))


def test_a_weekday_needs_four_weeks():
    assert not cautions(dated(28), category="weekday")
    assert "covers only 27 days" in cautions(dated(27), category="weekday")[0]
    assert "dow stands for particular dates" in cautions(dated(9).with_columns(dow=NUMBER % 7), category="dow")[0]


def test_stray_dates_do_not_make_four_weeks():
    strays = dated(2).head(5).with_columns(time=pl.Series([datetime(year, 1, 1) for year in range(2001, 2006)]))
    assert "covers only 2 days" in cautions(pl.concat([dated(2), strays]), category="weekday")[0]


@pytest.mark.parametrize(
    ("column", "options", "caution"),
    [
        (NUMBER // 2, {"category": "x"}, "x is nearly an id: 100% of the rows"),
        (SOURCE, {"category": "x", "undirected": True}, "x is nearly a copy of the source"),
        (pl.col("destination") % 3, {"category": "x"}, "x is nearly a copy of the destination"),
        (SOURCE * 2 + NUMBER % 2, {"category": "x"}, "x is nearly a copy of the source"),
        (SOURCE / 7, {"measure": "x"}, "x is nearly a copy of the source"),
        (NUMBER, {"measure": "x"}, None),
        (NUMBER % 30, {"category": "x"}, None),
        (pl.lit("same"), {"category": "x"}, None),
    ],
)
def test_ids_and_copies(column, options, caution):
    found = cautions(random_events(ROWS).with_columns(x=column), **options)
    assert [text[: len(caution or "")] for text in found] == ([caution] if caution else [])


def test_sources_of_one_row_make_no_category_their_copy():
    log = random_events(ROWS).with_columns(source=NUMBER, x=np.arange(ROWS) % 5)
    assert not cautions(log, category="x")
