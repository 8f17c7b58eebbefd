"""GEXF as networkx reads it, and GeoJSON as a validator does."""

import json
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner
from geojson_pydantic import FeatureCollection

from tests.results.planted import planted_result
from tests.results.planted_tree import planted_tree
from tricluster_cli import fit
from tricluster_cli.cli import tricluster

IDS = ["<a&b>", "=1+1", "007", 'say "hi"', "bell\x07", "two\nlines", "Åsa", "\uffff", "]]>", *"abcdefghijk"]


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(result, line):
        result.save("model")
        return CliRunner().invoke(tricluster, ["export", "model", "-o", "out", *line.split()], catch_exceptions=False)

    return run


def graph_of(done):
    assert done.exit_code == 0, done.stderr
    return nx.read_gexf("out")


def points_of(done):
    assert done.exit_code == 0, done.stderr
    return FeatureCollection.model_validate_json(Path("out").read_bytes()).features


def places(ids, path="places.parquet", longitude=10.0):
    table = {
        "id": ids,
        "name": [f"<{at}>" for at in range(len(ids))],
        "lat": 50.0 + np.arange(len(ids)),
        "lon": longitude,
    }
    pl.DataFrame(table).write_parquet(path)


def test_the_graph_has_every_tricluster_and_every_id(export):
    result = planted_result(ids=IDS)
    graph = graph_of(export(result, "--to gexf"))
    spans = {(start, end): number for number, start, end in result.intervals["interval", "start", "end"].rows()}
    cells = [
        (graph.nodes[source]["cluster"], graph.nodes[destination]["cluster"], spans[start, end], edges)
        for source, destination, values in graph.edges(data="edges")
        for edges, start, end in values
    ]
    assert sorted(cells) == sorted(result.triclusters[:, :4].rows())
    assert graph.is_directed() and graph.size("weight") == result.summary["edges"]
    for side, table in ("source", result.sources), ("destination", result.destinations):
        nodes = [node for node in graph.nodes.values() if node["side"] == side]
        members = {(vertex, node["cluster"]) for node in nodes for vertex in json.loads(node["members"])}
        assert members == set(table["vertex", "cluster"].rows())


@pytest.mark.parametrize(
    ("times", "model", "first", "last"),
    [
        ([time(hour, 30) for hour in range(24)], {"cycle": "day", "wrap": True}, 0, 24),
        ([timedelta(hours=6 * step) for step in range(28)], {"cycle": "week"}, 0, 6.75),
        ([date(2024, 5, day) for day in range(1, 30)], {}, "2024-05-01", "2024-05-29"),
        (
            [datetime(2024, 5, 1, hour, tzinfo=UTC) for hour in range(24)],
            {},
            "2024-05-01T00:00:00+00:00",
            "2024-05-01T23:00:00+00:00",
        ),
    ],
)
def test_time_runs_forwards_in_every_spell(export, times, model, first, last):
    graph = graph_of(export(planted_result(times=pl.Series(times), **model), "--to gexf"))
    spells = sorted({spell for *_, spells in graph.edges(data="spells") for spell in spells})
    moments = [moment for spell in spells for moment in spell]
    assert moments == sorted(moments) and (moments[0], moments[-1]) == (first, last)
    assert len(spells) == 6 + ("wrap" in model)


def test_a_simpler_graph_has_its_clusters_at_their_members_places(export):
    places(IDS, longitude=[179.0, -179.0] * 10)
    graph = graph_of(export(planted_result(ids=IDS), "--to gexf --max-cells 1 --vertices places.parquet"))
    assert len(graph) == 2
    for node in graph.nodes.values():
        assert 55 < node["latitude"] < 65 and abs(node["longitude"]) > 179 and node["label"].startswith("0: <")


def test_an_undirected_log_has_one_set_of_clusters_and_each_edge_once(export):
    rng = np.random.default_rng(0)
    one = rng.integers(12, size=1000)
    log = pl.DataFrame({"source": one, "destination": (one + rng.choice([1, 2, 4, 6, 8, 10], 1000)) % 12, "time": 1})
    result = fit(log, undirected=True, effort=0.1)
    graph = graph_of(export(result, "--to gexf"))
    assert not graph.is_directed() and len(graph) == result.shape[0] > 1 and graph.size("weight") == 1000
    places([str(number) for number in range(12)])
    points = points_of(export(result, "--to geojson --vertices places.parquet"))
    clusters = {(point.properties["vertex"], point.properties["cluster"]) for point in points}
    assert len(points) == 12 and clusters == set(result.sources["vertex", "cluster"].rows())


def test_a_point_has_its_place_and_both_its_clusters(export):
    result = planted_result(ids=IDS)
    places(IDS[:-2], longitude=350.0)
    done = export(result, "--to geojson --vertices places.parquet -q")
    assert "2 of 20 sources and 2 of 20 destinations" in done.stderr
    points = {point.properties["vertex"]: point for point in points_of(done)}
    assert [tuple(points[vertex].geometry.coordinates) for vertex in IDS[:-2]] == [(-10, 50 + at) for at in range(18)]
    for side, table in ("source", result.sources), ("destination", result.destinations):
        clusters = {(vertex, point.properties[f"{side}_cluster"]) for vertex, point in points.items()}
        assert clusters < set(table["vertex", "cluster"].rows())


def test_one_id_in_two_places_is_two_points(export):
    places(IDS, "one.parquet")
    places(IDS, "other.parquet", longitude=11.0)
    line = "--to geojson --source-vertices one.parquet --destination-vertices other.parquet"
    points = points_of(export(planted_result(ids=IDS), line))
    assert len(points) == 40
    assert all(
        (point.properties["source_cluster"] is None) == (point.geometry.coordinates[0] == 11) for point in points
    )


def test_points_need_coordinates(export):
    result = planted_result(ids=IDS)
    pl.DataFrame({"id": IDS, "name": "x"}).write_parquet("names.parquet")
    assert export(result, "--to geojson").exit_code == 2
    done = export(result, "--to geojson --vertices names.parquet")
    assert done.exit_code == 1 and not Path("out").exists() and "No vertex has a latitude" in done.stderr


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_is_exported_in_every_format(export, seed):
    _, result = planted_tree(seed)
    assert graph_of(export(result, "--to gexf")).size("weight") == result.summary["edges"]
    assert export(result, "--to khcj").exit_code == 0
    report = json.loads(Path("out").read_text())["coclusteringReport"]
    assert tuple(dimension["parts"] for dimension in report["dimensionSummaries"]) == result.shape
    assert sum(report["cellFrequencies"]) == result.summary["edges"]
    assert export(result, "--to csv --max-changes 1 -o tables").exit_code == 0
    assert (
        pl.read_csv("tables/contexts.csv")["rule"].to_list() == result.coarsen(max_changes=1).contexts["rule"].to_list()
    )
