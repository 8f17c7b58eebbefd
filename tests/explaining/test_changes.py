"""A change's sentence, beside the edges that it speaks of."""

import re

import numpy as np
import polars as pl
import pytest

from tests.explaining.test_words import details_of
from tests.results.planted_tree import planted_tree, recounted
from tests.search.test_tree import QUICK, habits
from tricluster_cli import fit
from tricluster_cli.explaining.changes import described_changes, missed_change, strongest_changes
from tricluster_cli.explaining.vertices.details import SideDetails, VertexDetails
from tricluster_cli.model.shifts import strongest_shifts

NOBODY = VertexDetails()


def numbers(pattern, text):
    return [float(number.replace(",", "")) for number in re.findall(pattern, text)]


@pytest.fixture(scope="module")
def closed():
    return habits(clusters=30).filter((pl.col("source") != 7) | (pl.col("time") < 850))


def test_a_closure_is_dated_named_and_measured(closed):
    result = fit(closed, **QUICK)
    time = result.changes["time"][0]
    before, after = closed.filter(pl.col("time") < time), closed.filter(pl.col("time") >= time)
    own = before.filter(source=7).height
    assert strongest_changes(result, NOBODY)[0].sentence == (
        f"At {time}, the share of edges from source 7 falls from {100 * own / before.height:.2g}% "
        f"to 0% ({own:,} edges, then 0). "
        f"Before: {before.height:,} edges, 0 to {before['time'].max()}. After: {after.height:,} edges, {time} to 999."
    )
    table = SideDetails().table.vstack(
        pl.DataFrame([("7", "Dock\x1b[2J", None, None, None)], SideDetails().table.schema, orient="row")
    )
    assert r"from Dock\x1b[2J falls" in strongest_changes(result, VertexDetails(SideDetails(table)))[0].sentence


def test_a_plain_fit_names_it_too_until_it_is_coarsened(closed):
    result = fit(closed, effort=0.05)
    assert "from source 7 falls" in missed_change(result, NOBODY).sentence
    assert missed_change(result.coarsen(step=1), NOBODY) is None


@pytest.mark.parametrize("seed", range(8))
def test_the_counts_in_every_sentence_are_those_of_the_log(seed):
    log, result = planted_tree(seed)
    _, context, _ = recounted(log, result)
    ends = result.sources["cluster"].to_numpy()[log.source], result.destinations["cluster"].to_numpy()[log.destination]
    slots = {2 * parent + side: context == number for number, parent, side in result.contexts[:, :3].rows()}
    for change, parent, side in result.changes[:0:-1, :3].rows():
        slots[2 * parent + side] = slots[2 * change] | slots[2 * change + 1]
    findings = described_changes(result, NOBODY, range(result.changes.height))
    assert any(finding.shifts for finding in findings)
    for finding in findings:
        sides = [slots[2 * finding.change], slots[2 * finding.change + 1]]
        if not finding.claim.startswith(("At ", "Between ")):
            sides.sort(key=lambda side: log.count[side].sum())
        true = []
        for shift in finding.shifts:
            inside = np.all(
                [np.isin(end, clusters) if clusters else end >= 0 for end, clusters in zip(ends, shift, strict=False)],
                axis=0,
            )
            true += [(log.count[side & inside].sum(), log.count[side].sum()) for side in sides]
        assert numbers(r"(?:% \(|then )([\d,]*\d)", finding.claim) == [edges for edges, _ in true]
        assert numbers(r"([\d.]+)%", finding.claim) == pytest.approx([100 * n / of for n, of in true], rel=0.05)
        sizes = numbers(r"(?:Before:|After:|compares|with) ([\d,]*\d)", finding.basis)
        assert sizes == [log.count[side].sum() for side in sides]


def test_a_cluster_with_no_edge_in_the_stretch_is_not_named_and_the_rest_is_no_second_finding():
    pairs, second = np.array([[0, 0], [0, 0], [2, 0], [2, 0]], np.int32), np.array([False, True] * 2)
    groups = np.array([0, 0, 1], np.int32), np.zeros(1, np.int32)
    assert strongest_shifts(pairs, second, np.array([5, 60, 500, 400]), groups) == [([0], None, 5, 60)]


def test_a_change_in_a_long_gap_is_not_dated_to_its_end(closed):
    later = closed.filter(pl.col("time") != 849).with_columns(pl.col("time") + 5000 * (pl.col("time") >= 850))
    assert strongest_changes(fit(later, **QUICK), NOBODY)[0].claim.startswith("Between 848 and 5850, the share")
    assert missed_change(fit(later, effort=0.05), NOBODY).claim.startswith("Between 848 and 5850, the share")


def test_the_step_of_a_coarse_clock_is_no_gap(closed):
    days = closed.with_columns((pl.col("time") // 170).cast(pl.Date))
    assert strongest_changes(fit(days, **QUICK), NOBODY)[0].claim.startswith("At 1970-01-06, the share")


def test_a_rare_member_is_counted_but_not_named_and_a_name_with_a_comma_is_quoted(closed):
    rare = closed.filter(source=7)[::20].with_columns(source=pl.lit(999, closed["source"].dtype))
    result = fit(pl.concat([closed, rare]), **QUICK)
    assert "from source 7 and 1 more falls" in strongest_changes(result, NOBODY)[0].claim
    details = VertexDetails(details_of(**{"7": "Dock, East"}))
    assert 'from "Dock, East" and 1 more source falls' in strongest_changes(result, details)[0].claim


@pytest.mark.parametrize("adaptive", [True, False])
def test_an_undirected_edge_counts_once_if_either_way_it_is_among_those_named(closed, adaptive):
    result = fit(closed, undirected=True, adaptive=adaptive, effort=0.05, max_intervals=None if adaptive else 1)
    finding = strongest_changes(result, NOBODY)[0] if adaptive else missed_change(result, NOBODY)
    cluster = dict(result.sources.select(pl.col("vertex").cast(int), "cluster").rows())
    one, other = (closed[end].replace_strict(cluster) for end in ("source", "destination"))
    stretches = [closed["time"].is_between(*map(int, ends)) for ends in re.findall(r"(\d+) to (\d+)", finding.basis)]
    true = []
    for shift in finding.shifts:
        first, second = (clusters or [*cluster.values()] for clusters in shift[:2])
        inside = (one.is_in(first) & other.is_in(second)) | (one.is_in(second) & other.is_in(first))
        true += [(inside & stretch).sum() for stretch in stretches]
    assert numbers(r"(?:% \(|then )([\d,]*\d)", finding.claim) == true != []
    assert numbers(r": ([\d,]*\d)", finding.basis) == [stretch.sum() for stretch in stretches]
