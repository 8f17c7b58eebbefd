"""Logs as they were published."""

import pytest

from tests.reading.logs import read
from tricluster_cli.errors import TriclusterError

OLD_LONDON = "london/195Journey*.csv"
POSITIONS = {"source": 1, "destination": 2, "time": 4}


@pytest.mark.parametrize(
    ("pattern", "options", "columns", "edges"),
    [
        ("flights/*.parquet", {}, ["origin", "destination", "date"], 3_000_000),
        ("london/wtab.csv", {}, ["StartStation.Id", "EndStation.Id", "Start.Date"], 32_260),
        ("london/journeys_sample.csv", {}, ["Start station number", "End station number", "Start date"], 1500),
        (OLD_LONDON, {"time_format": "%d/%m/%Y %H:%M"}, ["StartStation Id", "EndStation Id", "Start Date"], 412),
        ("oslo/*.csv", {}, ["start_station_id", "end_station_id", "started_at"], 19_482),
        ("taxi/*.parquet", {}, ["PULocationID", "DOLocationID", "lpep_pickup_datetime"], 205_064),
        ("collegemsg/*.txt", {}, [1, 2, 3], 59_835),
        ("slashdot/out.*", POSITIONS, [1, 2, 4], 140_778),
        ("movietweetings/*.dat", POSITIONS, [1, 2, 4], 100_000),
        ("workplace/*.gz", {"source": 2, "destination": 3, "time": 1, "undirected": True}, [2, 3, 1], 2 * 78_249),
    ],
)
def test_columns_and_edges(shared, pattern, options, columns, edges):
    log = read(sorted(shared.glob(f"data/{pattern}")), **options)
    assert (list(log.provenance["reading"]["columns"].values()), log.count.sum()) == (columns, edges)


@pytest.mark.parametrize(
    ("pattern", "flag"), [(OLD_LONDON, "--time-format"), ("workplace/*.gz", "--time 1"), ("slashdot/out.*", "--source")]
)
def test_ambiguous_ones_ask(shared, pattern, flag):
    with pytest.raises(TriclusterError, match=flag):
        read(sorted(shared.glob(f"data/{pattern}")))
