"""The report of the sample, in Chromium. Nothing here depends on which model the search finds."""

import math
import re

import numpy as np
import polars as pl
import pytest

import tricluster_cli
from tricluster_cli.explaining.contrasts import pair_contrasts, time_contrasts
from tricluster_cli.explaining.volumes import volumes
from tricluster_cli.results import interval_labels


@pytest.fixture(scope="module")
def flights(sample_data):
    return tricluster_cli.fit(sample_data / "flights.csv", cycle="day", effort=0.1)


@pytest.fixture(scope="module")
def airports(sample_data):
    return pl.read_csv(sample_data / "airports.csv")


@pytest.fixture(scope="module")
def report(open_report, flights, sample_data):
    return open_report(flights, sample_data / "airports.csv")


@pytest.fixture
def finest(report):
    report.slide_to(0)
    report.choose("#interval", "")
    report.choose("#measure", "information")
    return report


def names_by_typicality(vertices, cluster, airports):
    members = vertices.filter(cluster=cluster).join(airports, left_on="vertex", right_on="id")
    return members.sort("typicality", "edges", "vertex", descending=[True, True, False])["name"].to_list()


def cluster_of(vertices, vertex):
    return vertices.filter(vertex=vertex)["cluster"].item()


def dense(table, column, shape):
    values = np.zeros(shape[:2])
    values[table["source_cluster"], table["destination_cluster"]] = table[column]
    return values


def shades(terms):
    excess, lack = terms.max(), max(-terms.min(), terms.max() / 4)
    return np.sign(terms) * np.sqrt(np.abs(terms) / np.where(terms > 0, excess, lack)) if lack > 1e-12 else terms


def test_it_opens_at_a_readable_size_with_all_three_axes(report):
    shape = [int(parts) for parts in report.text("#shape").split(" × ")]
    assert 2 <= min(shape) <= max(shape[:2]) <= 32


@pytest.mark.parametrize("share_of_merges", [0, 0.5, 0.85, 1])
def test_the_numbers_are_those_of_coarsen_at_the_same_step(report, flights, airports, share_of_merges):
    step = round(share_of_merges * flights.hierarchy.height)
    report.slide_to(step)
    report.choose("#measure", "information")
    coarse = flights.coarsen(step=step)
    assert f"--step {step} " in report.text("#command")
    assert report.text("#shape") == " × ".join(map(str, coarse.shape))
    assert report.text("#informativity") == f"{coarse.summary['informativity']:.1%}"

    views = [("", coarse.pairs)]
    if coarse.shape[2] > 1:
        sizes = enumerate(zip(interval_labels(coarse), coarse.intervals["edges"], strict=True))
        labels = [f"{interval}: {label} · {edges:,} edges" for interval, (label, edges) in sizes]
        assert report.texts("#interval option")[1:] == labels
        last = coarse.shape[2] - 1
        views.append((last, coarse.triclusters.filter(interval=last)))
    for interval, table in views:
        if coarse.shape[2] > 1:
            report.choose("#interval", interval)
        terms = dense(table, "mutual_information", coarse.shape)
        np.testing.assert_allclose(report.traces("heat-map")[0]["z"], shades(terms), atol=1e-6)

        cell = table.sort("edges").row(-1, named=True)
        report.click_at("heat-map", cell["destination_cluster"], cell["source_cluster"])
        edges, expected = re.search(r"(\S+) edges, (\S+) expected", report.text("#selection")).groups()
        assert edges == f"{cell['edges']:,}"
        assert float(expected.replace(",", "")) == pytest.approx(cell["expected"], abs=0.5)
    for side, vertices in ("source", coarse.sources), ("destination", coarse.destinations):
        assert report.members(side) == names_by_typicality(vertices, cell[f"{side}_cluster"], airports)

    # Each merge that is left draws one branch of five points.
    trees = report.traces("heat-map")[1:]
    assert [len(tree["x"]) for tree in trees] == [5 * (parts - 1) for parts in coarse.shape[:2]]


def test_the_buttons_take_one_merge_and_keep_the_selection(finest, flights):
    finest.search("SEA")
    finest.click("#coarser")
    assert finest.text("#shape") == " × ".join(map(str, flights.coarsen(step=1).shape))
    finest.slide_to(flights.hierarchy.height)
    finest.slide_to(0)
    assert "Seattle (SEA)" in finest.members("source")


def test_the_slider_keeps_its_length_as_it_moves(finest, flights):
    length = finest.page.locator("#slider").bounding_box()["width"]
    finest.slide_to(flights.hierarchy.height)
    assert finest.page.locator("#slider").bounding_box()["width"] == length


def test_the_ratio_colours_an_empty_pair_blue_unless_it_is_an_airport_to_itself(finest, flights):
    finest.choose("#measure", "ratio")
    drawn = np.array(finest.traces("heat-map")[0]["z"])
    edges = dense(flights.pairs, "edges", flights.shape)
    expected = np.outer(edges.sum(axis=1), edges.sum(axis=0)) / edges.sum()
    wanted = np.clip(np.log((edges + 1) / (expected + 1)) / np.log(8), -1, 1)
    alone = [table.filter(pl.len().over("cluster") == 1) for table in (flights.sources, flights.destinations)]
    loops = alone[0].join(alone[1], on="vertex")
    wanted[loops["cluster"], loops["cluster_right"]] = 0
    assert 0 < loops.height < (edges == 0).sum()
    np.testing.assert_allclose(drawn, wanted, atol=1e-9)


def test_a_click_on_a_label_lists_that_cluster(finest, flights, airports):
    finest.choose("#source-members select", flights.shape[0] - 1)
    finest.click("#heat-map .ytick text:has-text('S0:')")
    assert finest.members("source") == names_by_typicality(flights.sources, 0, airports)


def test_what_stands_out_is_what_show_lists(finest, flights):
    found = [*pair_contrasts(flights, 3, 2), *time_contrasts(flights, 3, 2)]
    assert {one.kind for one in found} == {"excess", "lack"}
    assert finest.findings() == [(one.source_cluster, one.destination_cluster, one.edges) for one in found]


def test_each_interval_has_the_rate_that_show_gives(finest, flights):
    unit, rates = volumes(flights)
    assert f"edges per{unit}" in finest.text("#timeline .y2title")
    assert finest.traces("timeline")[0]["y"][-len(rates) :] == pytest.approx(rates)


def test_a_finding_selects_its_cell(finest):
    numbers = finest.texts("#findings button strong")[-1]
    finest.click("#findings button:last-child")
    assert numbers in finest.text("#selection")
    assert finest.page.input_value("#interval") != ""


def test_the_search_finds_a_vertex_by_part_of_its_name(finest, flights):
    finest.search("BOSto")
    assert finest.texts("tr.found td:first-child") == ["Boston (BOS)"] * 2
    source, destination = cluster_of(flights.sources, "BOS"), cluster_of(flights.destinations, "BOS")
    assert finest.text("#selection").startswith(f"S{source} → D{destination}:")
    finest.page.fill("#search", "Atlantis")
    assert finest.text("#matches") == "No vertex matches."
    finest.search("")
    assert finest.texts("tr.found") == []


def test_the_maps_follow_a_click_and_the_interval(finest, flights, airports):
    denver = airports.filter(id="DEN").row(0, named=True)
    finest.search("MIA")
    finest.click_at("cluster-map", denver["longitude"], denver["latitude"])
    assert "Denver (DEN)" in finest.members("source")
    source = cluster_of(flights.sources, "DEN")

    id_at = {round(latitude, 5): vertex for vertex, latitude in airports.select("id", "latitude").rows()}
    for interval, table in ("", flights.pairs), (0, flights.triclusters.filter(interval=0)):
        finest.choose("#interval", interval)
        destinations, stars, _ = finest.traces("flow-map")
        assert {id_at[latitude] for latitude in stars["y"]} == set(flights.sources.filter(cluster=source)["vertex"])
        row = shades(dense(table, "mutual_information", flights.shape)[source])
        expected = [row[cluster_of(flights.destinations, id_at[latitude])] for latitude in destinations["y"]]
        assert destinations["marker"]["color"] == pytest.approx(expected, abs=1e-6)


def test_a_map_has_its_true_aspect(report):
    east, north = report.page.evaluate(
        """() => ["xaxis", "yaxis"].map((name) => {
            const axis = document.getElementById("flow-map")._fullLayout[name];
            return Math.abs(axis.d2p(1) - axis.d2p(0));
        })"""
    )
    assert east / north == pytest.approx(math.cos(math.radians(37)), rel=0.05)


def test_the_trace_ends_on_the_results_gain(report, flights):
    assert report.traces("trace")[1]["y"][-1] == pytest.approx(flights.summary["gain"])
