"""The report of contacts, in Chromium: one partition, known classes, and members that other searches dispute."""

from dataclasses import replace

import polars as pl
import pytest

from tests.report.test_changes import counts_in
from tests.search.test_one_partition import COMMUNITIES, contacts
from tricluster_cli import fit
from tricluster_cli.explaining.classes import agreement, agreement_in_words, make_ups
from tricluster_cli.explaining.contrasts import pair_contrasts, time_contrasts
from tricluster_cli.explaining.vertices.details import load_details

LOG = contacts()


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    """Communities 0 and 1 share a team, and 47 has none."""
    teams = [f"<b>{max(number % COMMUNITIES, 1)}" for number in range(47)]
    path = tmp_path_factory.mktemp("people") / "people.csv"
    pl.DataFrame({"id": range(47), "team": teams}).write_csv(path)
    return path


@pytest.fixture(scope="module")
def result():
    """Community 2 is unsure, and so is 3, the first member of the next."""
    fitted = fit(LOG, undirected=True, adaptive=True, effort=0.05)
    number = pl.col("vertex").cast(int)
    stability = pl.when((number % COMMUNITIES == 2) | (number == 3)).then(0.499).otherwise(1.0)
    tables = {name: getattr(fitted, name).with_columns(stability=stability) for name in ("sources", "destinations")}
    return replace(fitted, **tables)


@pytest.fixture(scope="module")
def report(open_report, result, people):
    return open_report(result, people, label="team")


def ids_of(report, side):
    return [
        int(text)
        for text in report.page.eval_on_selector_all(
            f"#{side}-members tbody td[title]", "all => all.map(each => each.title)"
        )
    ]


def between(log, one, other):
    source, destination = pl.col("source"), pl.col("destination")
    return log.filter(
        source.is_in(one) & destination.is_in(other) | source.is_in(other) & destination.is_in(one)
    ).height


def test_each_edge_cluster_and_finding_counts_once(report, result):
    assert report.text("#shape") == "6 × 2"
    found = [*pair_contrasts(result, 3, 2), *time_contrasts(result, 3, 2)]
    assert report.findings() == [(one.source_cluster, one.destination_cluster, one.edges) for one in found]
    early = LOG.filter(pl.col("time") < result.changes["time"][0]).height
    assert report.texts("#interval option")[1].endswith(f" · {early:,} edges")

    report.click_at("heat-map", 1, 1)
    own = ids_of(report, "source")
    assert report.text("#selection").startswith(f"C1 ↔ C1: {between(LOG, own, own):,} edges")
    assert report.members("destination") == []
    report.choose("#destination-members select", 4)
    assert report.text("#selection").startswith(f"C1 ↔ C4: {between(LOG, own, ids_of(report, 'destination')):,} edges")


def test_a_change_counts_each_edge_once(report, result):
    report.click("#changes button")
    report.choose("#source-members select", 0)
    report.choose("#destination-members select", 1)
    ends, late = (
        [ids_of(report, side) for side in ("source", "destination")],
        pl.col("time") >= result.changes["time"][0],
    )
    assert not {*ends[0]} & {*ends[1]}
    sides = LOG.filter(~late), LOG.filter(late)
    assert counts_in(report.text("#selection-shares")) == [(between(side, *ends), side.height) for side in sides]
    involved = [between(side, ends[0], range(48)) for side in sides]
    totals = report.point_at("heat-map", len(report.texts("#source-members option")), 0)
    assert [edges for edges, _ in counts_in(totals)] == involved
    report.click("#changes button")


def test_unsure_clusters_and_vertices_are_marked(report, result):
    unsure = result.sources.filter(vertex="2")["cluster"].item()
    assert [tick.split(":")[0] for tick in report.texts("#heat-map .ytick text") if "?" in tick] == [f"C{unsure}?"]
    report.search("3")
    assert [text for text in report.members("source") if "unsure" in text] == ["3 · <b>3 unsure 0.49"]
    report.slide_to(COMMUNITIES)
    assert report.texts(".unsure") == [] and "never marked" in report.text("#heat-help")
    report.slide_to(0)


def test_the_slider_merges_both_sides_at_once_and_the_classes_follow(report, result, people):
    assert report.page.get_attribute("#slider", "max") == str(COMMUNITIES - 1 + result.changes.height)
    for clusters in 6, 5, 4:
        step = int(report.text("#command").split()[4])
        coarse = result.coarsen(step=step)
        assert coarse.shape[:2] == (clusters, clusters)
        counts = make_ups(coarse, load_details(coarse, people, label="team"))["source"]
        assert report.texts("#classes .agreement") == [" ".join(agreement_in_words(agreement(counts)))]
        largest = counts.unique("cluster", keep="first", maintain_order=True)["label", "vertices", "share"].rows()
        for text, (label, vertices, share) in zip(report.texts("#classes button .hint"), largest, strict=True):
            assert text.startswith(f"{label} ×{vertices} ({share:.1%})")
        while report.text("#shape").startswith(f"{clusters} "):
            report.click("#coarser")
    assert report.page.locator("#classes b").count() == 0
    report.slide_to(0)
