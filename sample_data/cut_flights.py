"""Cuts flights.csv and airports.csv out of the npm package vega-datasets. README.md has the commands."""

import sys
import tarfile
from datetime import datetime
from pathlib import Path

import polars as pl

# Monday to Friday of a week without a holiday.
FIRST_DAY, END = datetime(2001, 5, 14), datetime(2001, 5, 19)
# With many more airports, a file under 1 MB has too few flights on each route, and the best model has one interval.
AIRPORTS = 30
HERE = Path(__file__).parent


def main(package: str) -> None:
    with tarfile.open(package) as archive:
        flights = pl.read_parquet(archive.extractfile("package/data/flights-3m.parquet").read())
        airports = pl.read_csv(archive.extractfile("package/data/airports.csv").read(), infer_schema=False)

    flights = flights.filter(pl.col("date").is_between(FIRST_DAY, END, closed="left"))
    departures = flights.group_by("origin").len().sort("len", "origin", descending=[True, False])
    busiest = departures["origin"].head(AIRPORTS).to_list()

    flights = flights.filter(pl.col("origin").is_in(busiest), pl.col("destination").is_in(busiest))
    flights = flights.select("origin", "destination", "date").sort("date", "origin", "destination")
    flights.write_csv(HERE / "flights.csv", datetime_format="%Y-%m-%d %H:%M")

    airports = airports.filter(pl.col("iata").is_in(busiest)).sort("iata")
    # The city and the code make a short label that a stranger can place; the official name is kept beside it.
    label = pl.format("{} ({})", "city", "iata")
    columns = [
        pl.col("iata").alias("id"),
        label.alias("name"),
        "latitude",
        "longitude",
        pl.col("name").alias("airport"),
    ]
    airports.select(columns).write_csv(HERE / "airports.csv")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: cut_flights.py vega-datasets-VERSION.tgz")
    main(sys.argv[1])
