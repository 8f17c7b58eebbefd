"""The commands of docs/recipes.md, as they are written, on files in the published layouts with a planted finding."""

import gzip
import json
import re
import shlex
from datetime import datetime
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner

from tests.conftest import CHECKOUT
from tricluster_cli import load
from tricluster_cli.cli import tricluster

MONDAY, DAY = datetime(2024, 1, 1), 86400
START = MONDAY + pl.duration(seconds="second")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def block(page, title, language):
    section = (CHECKOUT / "docs" / page).read_text().split(f"# {title}\n")[1]
    return re.search(f"```{language}\n(.*?)```", section, re.DOTALL)[1]


def invoke(line):
    program, *words = shlex.split(line)
    assert program == "tricluster"
    words = [str(each) for word in words for each in (sorted(Path().glob(word)) if "*" in word else [word])]
    return CliRunner().invoke(tricluster, words, catch_exceptions=False)


def follow(title):
    """What its `show` prints, on one line."""
    runs = {line.split()[1]: invoke(line) for line in block("recipes.md", title, "sh").splitlines()}
    assert not [run.stderr for run in runs.values() if run.exit_code or "Warning" in run.stderr]
    return " ".join(runs["show"].stdout.split()) if "show" in runs else None


def edges(rows, days, turns, seed=0, team_size=4):
    """Vertex i is in team i % 3. Most go to the own team, or as many teams on as `turns` says of the second."""
    rng = np.random.default_rng(seed)
    one, second = rng.integers(3 * team_size, size=rows), np.sort(rng.integers(days * DAY, size=rows))
    team = np.where(rng.random(rows) < 0.1, rng.integers(3, size=rows), one + turns(second)) % 3
    return pl.DataFrame({"one": one, "other": team + 3 * rng.integers(team_size, size=rows), "second": second})


def teams(vertices):
    return sorted(vertices.group_by("cluster").agg(pl.col("vertex").cast(int).mod(3).unique())["vertex"].to_list())


def test_a_bike_share():
    trips = edges(3000, 7, lambda second: second % DAY >= 9 * 3600)
    stations = {
        f"{end}_station_{field}": value
        for end, number in (("start", pl.col("one")), ("end", pl.col("other")))
        for field, value in {
            "id": number,
            "name": pl.format("Quay {}", number),
            "latitude": 59 + number / 100,
            "longitude": pl.lit(10.7),
        }.items()
    }
    trips.select(started_at=START.dt.to_string("%F %T+00:00"), **stations).write_csv("trips.csv")
    assert re.search(r"At (09:5|10:0)\S+ the share of edges from Quay", follow("A bike share"))
    points = json.loads(Path("stations.geojson").read_text())["features"]
    found = {(point["properties"]["name"], point["geometry"]["coordinates"][1]) for point in points}
    assert {(name, round(latitude, 2)) for name, latitude in found} == {
        (f"Quay {n}", round(59 + n / 100, 2)) for n in range(12)
    }


def test_weekdays_and_durations():
    trips = edges(4000, 56, lambda second: second // DAY % 7 >= 5).select(
        lpep_pickup_datetime=START,
        lpep_dropoff_datetime=START + pl.duration(minutes=5 + 20 * (pl.col("other") % 3) + pl.col("second") % 7),
        PULocationID="one",
        DOLocationID="other",
    )
    for (month,), rows in trips.group_by(pl.col("lpep_pickup_datetime").dt.month()):
        rows.write_parquet(f"green_tripdata_2024-{month:02}.parquet")
    pl.DataFrame({"LocationID": range(12), "Zone": [f"Zone {n}" for n in range(12)]}).write_csv("taxi_zone_lookup.csv")
    shown = follow("Weekdays and durations")
    assert "Where the gain comes from" in shown and "On Saturday or Sunday" in shown and "by duration" in shown
    contexts = pl.read_parquet("labelled.parquet")["context"].value_counts().sort("context")
    assert contexts.rows() == pl.read_parquet("taxi/contexts.parquet")["context", "edges"].rows()


def test_contacts():
    talks = edges(700, 5, lambda _: 0, team_size=15).filter(pl.col("one") != pl.col("other"))
    lines = sorted(
        (second // 20 * 20 + 20 * step, 1400 + one, 1400 + other)
        for one, other, second in talks.rows()
        for step in range(1 + second % 15)
    )
    Path("contacts.csv.gz").write_bytes(gzip.compress("".join("{}\t{}\t{}\n".format(*line) for line in lines).encode()))
    Path("people.txt").write_text("".join(f"{1400 + n}\t{n % 3 + 1}A\tF\n" for n in range(45)))
    assert "Adjusted Rand index 1.00" in follow("Contacts")
    assert sorted(name for _, name in nx.read_gexf("contacts.gexf").nodes(data="class")) == ["1A", "2A", "3A"]


def test_mail():
    address = "{}@example.org"
    edges(1500, 60, lambda second: second >= 31.5 * DAY).select(
        pl.format(address, "one").alias("from"),
        to=pl.format(f"{address}; {address}", "other", (pl.col("other") + 3) % 12),
        date=START,
    ).write_csv("mail.csv")
    assert "At 2024-02-01" in follow("Mail")
    assert load("mail").summary["edges"] > 2900 and load("mail").shape[:2] == (3, 3)


def test_ratings():
    ratings = edges(1500, 60, lambda _: 0)
    lines = (f"{user}::{film}::{second % 10 + 1}::{1_365_000_000 + second}\n" for user, film, second in ratings.rows())
    Path("ratings.dat").write_text("".join(lines))
    Path("movies.dat").write_text("".join(f"{n}::Film {n} (1999)::Drama|War\n" for n in range(12)))
    shown = follow("Ratings")
    assert teams(load("ratings").destinations) == [[0], [1], [2]]
    sources, destinations = shown.split("Source clusters")[1].split("Destination clusters")
    assert "Film" not in sources and "Film 7 (1999)" in destinations


def test_a_nightly_alarm():
    def trips(rows, days, seed):
        return edges(rows, days, lambda second: second % DAY >= 9 * 3600, seed).select(
            source="one", destination="other", time=START
        )

    Path("history").mkdir()
    trips(8000, 8, 0).write_csv("history/january.csv")
    follow("A nightly alarm")
    line = block("recipes.md", "A nightly alarm", "crontab").split("&&")[1]
    trips(1000, 1, 1).write_csv("yesterday.csv")
    assert ((calm := invoke(line)).exit_code, calm.output) == (0, "")
    trips(1000, 1, 1).filter(pl.col("source") != 7).write_csv("yesterday.csv")
    assert (alarm := invoke(line)).exit_code == 3 and "Source 7 is gone: 0 edges" in alarm.stdout
    assert pl.read_csv("findings.csv").row(0)[:3] == ("gone", "source", 7)


def test_the_example_of_the_python_api(sample_data, capsys):
    Path("sample_data").symlink_to(sample_data)
    exec(block("python.md", "The Python API", "python"), {})
    assert re.search(r"Source Chicago.* is gone", capsys.readouterr().out)
    assert Path("flights.html").exists() and load("flights-coarse").summary["informativity"] >= 0.7
