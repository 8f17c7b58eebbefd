"""The report of a tree, in Chromium: its changes and its contexts, beside the rows of the log."""

import itertools
import re
import struct
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from tests.results.planted_tree import planted_tree, recounted
from tests.search.test_tree import QUICK, habits
from tricluster_cli import fit
from tricluster_cli.explaining.changes import strongest_changes
from tricluster_cli.explaining.divisions import repeated_divisions
from tricluster_cli.explaining.gains import gain_shares
from tricluster_cli.explaining.vertices.details import VertexDetails


def counts_in(text):
    """Each `(30 of 1,000)`."""
    return [tuple(int(each.replace(",", "")) for each in pair) for pair in re.findall(r"\((\S+) of (\S+)\)", text)]


@pytest.fixture(scope="module")
def log():
    """Source 7 closes at 850, and destination 3 opens at 300."""
    source, destination, time = map(pl.col, ("source", "destination", "time"))
    return habits(clusters=30).filter((source != 7) | (time < 850), (destination != 3) | (time >= 300))


@pytest.fixture(scope="module")
def tree(log):
    return fit(log, **QUICK)


@pytest.fixture(scope="module")
def report(open_report, tree, tmp_path_factory):
    path, ids = tmp_path_factory.mktemp("places") / "docks.csv", np.arange(30)
    names = [f"Dock {number}" for number in ids]
    pl.DataFrame({"id": ids, "name": names, "latitude": 40 + ids / 8, "longitude": ids % 6 / 2}).write_csv(path)
    return open_report(tree, path, name="docks")


@pytest.fixture
def closure(report):
    """The page, with the closure of source 7 chosen from a coarse level."""
    report.choose("#interval", "")
    report.slide_to(20)
    report.click("#changes button:has-text('from Dock 7 falls')")
    return report


def test_each_change_is_a_stem_at_its_time_and_as_high_as_it_is_strong(report, tree):
    report.slide_to(0)
    stems = [trace for trace in report.traces("change-chart") if "customdata" in trace]
    drawn = sorted(row for trace in stems for row in zip(trace["customdata"], trace["x"], trace["y"], strict=True))
    assert len(drawn) >= 2
    np.testing.assert_allclose(drawn, tree.changes.select("change", "time", pl.col("gain").sqrt()).rows())

    report.click_at("change-chart", *drawn[-1][1:])
    assert report.text("#heat-title").endswith(f"before and after {tree.changes['time'][-1]}")
    assert f"At {tree.changes['time'][-1]}," in report.text("#changes [aria-pressed=true]")


def test_a_chosen_change_has_the_logs_own_counts_in_the_heat_map_and_on_the_map(closure, log):
    sides = [
        log.filter(pl.col("time").is_between(*map(int, ends)))
        for ends in re.findall(r"(?:Before|After): .*?(\d+) to (\d+)\.", closure.text("#changes [aria-pressed=true]"))
    ]
    assert closure.members("source") == ["Dock 7"]
    members = [int(name.split()[1]) for name in closure.members("destination")]
    block = [side.filter(pl.col("destination").is_in(members), source=7).height for side in sides]
    assert counts_in(closure.text("#selection-shares")) == [(block[0], sides[0].height), (0, sides[1].height)]
    before, after = (trace["z"][0][-1] for trace in closure.traces("heat-map"))
    assert (before, after) == (1, -1)

    def colour_of_dock():
        markers = closure.traces("cluster-map")[0]
        return markers["marker"]["color"][markers["y"].index(40 + 7 / 8)]

    assert colour_of_dock() == -1
    closure.choose("#change-side", 0)
    assert colour_of_dock() == 1
    own = sides[0].filter(source=7).height
    assert counts_in(closure.point_at("cluster-map", 0.5, 40 + 7 / 8)) == [(own, sides[0].height), (0, sides[1].height)]


def test_a_source_that_falls_silent_is_blue_on_the_timeline(closure):
    assert min(row[-1] for row in closure.traces("timeline")[2]["z"]) < -0.5


def test_a_change_shows_as_fitted_and_closing_it_goes_back(closure, tree):
    assert "--step 0 " in closure.text("#command")
    closure.click("#change-level button:text('Close')")
    assert "--step 20 " in closure.text("#command")
    assert closure.text("#heat-title") == "Who goes where"


def test_a_saved_picture_has_its_title_and_legend(closure):
    for chart, title in (
        ("heat-map", closure.text("#heat-title")),
        ("cluster-map", "Where the source groups are, after"),
    ):
        picture, words = closure.saved_picture(chart)
        assert words.startswith(title)
        assert "docks, at the level of detail" in words and "smaller share larger share" in words
        (height,) = struct.unpack(">I", picture[20:24])
        assert height > 2 * (closure.page.locator(f"#{chart}").bounding_box()["height"] + 80)


@pytest.fixture(scope="module", params=[2, 3], ids=["time alone", "further axes"])
def planted(request, open_report, tree):
    """On a ring that is opened anywhere."""
    log, result = planted_tree(request.param)
    return log, result, open_report(replace(result, summary=result.summary | {"reading": tree.summary["reading"]}))


def test_every_change_has_the_groups_and_counts_of_coarsen_at_each_level_that_keeps_it(planted):
    log, result, report = planted
    findings = strongest_changes(result, VertexDetails())
    assert report.texts("#changes .claim") == [finding.claim for finding in findings]
    for place in 0, len(findings) - 1:
        number = findings[place].change
        removal = result.hierarchy.filter(change=number)["step"].item()
        report.click(f"#changes button:nth-child({place + 1})")
        report.slide_to(removal - 1)
        coarse = result.coarsen(step=removal - 1)
        number -= (result.hierarchy[: removal - 1]["change"] < number).sum()
        assert report.text("#change-count").startswith(f"{coarse.changes.height} change")

        _, context, _ = recounted(log, coarse)
        slots = {2 * parent + side: context == each for each, parent, side in coarse.contexts[:, :3].rows()}
        for change, parent, side in coarse.changes[:0:-1, :3].rows():
            slots[2 * parent + side] = slots[2 * change] | slots[2 * change + 1]
        inside = True
        for side, vertices, ends in (
            ("source", coarse.sources, log.source),
            ("destination", coarse.destinations, log.destination),
        ):
            groups = vertices.join(coarse.change_groups.filter(change=number, axis=side), on="cluster")
            members = report.members(side)
            assert sorted(members) in groups.group_by("group").agg(pl.col("vertex").sort())["vertex"].to_list()
            inside &= np.isin(ends, [int(member[1:]) for member in members])
        sides = slots[2 * number], slots[2 * number + 1]
        true = [(log.count[side & inside].sum(), log.count[side].sum()) for side in sides]
        assert counts_in(report.text("#selection-shares")) == true

        report.click("#coarser")
        assert report.text("#heat-title") == "Who goes where"
        assert "only at finer levels" in report.texts("#changes button")[place]


def test_further_axes_have_their_share_of_the_gain_and_their_contexts(planted):
    _, result, report = planted
    has_axes = len(result.summary["axes"]) > 1
    assert [*map(report.page.is_visible, ["#axes", "#contexts"])] == [has_axes] * 2
    if not has_axes:
        return
    shares = gain_shares(result)
    assert report.texts("#axes tbody td:first-child") == [each.axis or "the clusters" for each in shares]
    drawn = [float(text.strip("%") or 0) for text in report.texts("#axes .portion")]
    assert drawn == pytest.approx([100 * each.share for each in shares], abs=0.05)

    for step in 0, result.hierarchy.filter(changes=2)["step"][0]:
        coarse = result.coarsen(step=step)
        report.slide_to(step)
        rules = [
            f"{number}: {rule}{edges} edge"
            for number, rule, edges in coarse.contexts["context", "rule", "edges"].rows()
        ]
        assert [text.removesuffix("s") for text in report.texts("#contexts button")] == rules
    cell = coarse.cells.sort("edges").row(-1, named=True)
    report.choose("#interval", "")
    report.click(f"#contexts button:nth-child({cell['context'] + 1})")
    report.click_at("heat-map", cell["destination_cluster"], cell["source_cluster"])
    rule = coarse.contexts["rule"][cell["context"]]
    assert f", {rule}: {cell['edges']} edges, {cell['expected']:.0f} expected" in report.text("#selection")


def test_a_weekend_that_differs_at_every_hour_is_summed_up(open_report):
    """In each half of the day, sources go to other places, and one of them is busier on Sunday."""
    rows = [
        (source, (source + half * (source > 0)) % 4, half, day, 100 + 300 * (day == "Sunday" and source == half))
        for source, half, day in itertools.product(range(4), range(2), ("Monday", "Sunday"))
    ]
    log = pl.DataFrame(rows, ["source", "destination", "time", "day", "n"], orient="row")
    result = fit(log, weight="n", category="day", effort=0.05)
    (division,) = repeated_divisions(result)
    report = open_report(result)

    assert report.text("#divisions h3") == "Monday against Sunday"
    drawn = [text.split()[0] for text in report.texts("#divisions strong")]
    assert drawn == [f"{one.edges:,}" for one in division.differences]
    last = division.differences[-1]
    report.click("#divisions button:last-child")
    assert report.page.input_value(f"#{last.side}-members select") == str(last.cluster)


def test_a_column_without_a_change_is_said_not_to_matter(open_report):
    log = habits(edges=2000, clusters=4).with_columns(colour=pl.int_range(pl.len()) % 3)
    report = open_report(fit(log, category="colour", effort=0.05))
    assert report.texts("#axes tbody tr:last-child td") == ["colour", "none", "0 nats", "0%"]
    assert not any(map(report.page.is_visible, ["#changes", "#contexts"]))
