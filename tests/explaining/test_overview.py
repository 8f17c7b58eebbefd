"""What `show` says of repeats, undirected logs, names, times and limits."""

import json
import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from rich.cells import cell_len

from tests.explaining.test_words import details_of
from tests.fits import planted
from tests.results.planted import planted_result
from tests.results.planted_tree import planted_tree
from tricluster_cli import fit
from tricluster_cli.explaining.listing import Listing
from tricluster_cli.explaining.overview import overview_lines
from tricluster_cli.explaining.plain_values import plain_values
from tricluster_cli.explaining.summary import summary_lines
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.search import problem

NOBODY = VertexDetails()


def shown(result, details=NOBODY, everything=False):
    """The text with single spaces, once it is known to fit 80 columns, and the findings of --json."""
    listing = Listing(result, details, everything)
    lines = overview_lines(listing, "out", 80)
    assert max(map(cell_len, lines + summary_lines(result, "out", 80))) <= 80
    return " ".join(" ".join(lines).split()), json.loads(json.dumps(plain_values(listing, "out"), allow_nan=False))


@pytest.mark.parametrize("seed", range(8))
def test_any_tree_fits_80_columns_at_any_level_and_the_json_has_its_sentences(seed):
    _, result = planted_tree(seed)
    result.summary["best_criterion"] = 0  # its changes need not pay
    details = VertexDetails(details_of(**{f"v{number:02}": f"{number} {'駅前 ' * 12}駅" for number in range(8)}))
    for each in result, result.coarsen(max_changes=1), result.coarsen(max_cells=2):
        text, values = shown(each, details, everything=True)
        assert len(values["changes"]) == each.changes.height
        assert all(" ".join(change["sentence"].split()) in text for change in values["changes"])


def test_unsure_clusters_and_vertices_are_marked_but_not_in_unions_of_them():
    result = planted_result(shape=(3, 3, 2), vertices=9)
    doubted = result.sources.filter(cluster=2)["vertex"][0]
    stability = pl.when(cluster=1).then(0.499).when(vertex=doubted).then(0.2).otherwise(1.0)
    result = replace(
        result,
        sources=result.sources.with_columns(stability=stability),
        destinations=result.destinations.with_columns(stability=0.5),
        summary=result.summary | {"searches": 4},
    )
    text, values = shown(result)
    assert {*re.findall(r"(v\d+)\?", text)} == {doubted, *result.sources.filter(cluster=1)["vertex"]}
    assert re.search(r" 1\? [\d,]+ [\d.]+% 3 0.49 ", text)
    assert "1 of 3 clusters and 4 of 9 sources" in text
    assert "No destination is unsure" in text
    assert "best of 4 searches. The vertices' mean stability is 0.62 " in text
    assert [cluster["unsure"] for cluster in values["partitions"][0]["clusters"]] == [False, True, False]
    assert len(values["partitions"][0]["unsure_vertices"]) == 4
    assert "1?" in shown(result.coarsen(max_intervals=1))[0]
    merged = shown(result.coarsen(max_source_clusters=2))[0]
    assert "?" not in merged
    assert "only the fitted model shows it" in merged


def test_one_partition_lists_each_cluster_and_pair_once_with_the_rows_of_the_log():
    log = planted().with_columns(pl.col("source", "destination").str.slice(1))
    result = fit(log, undirected=True, effort=0.05)
    text, values = shown(result)
    assert text.startswith("3 clusters × 2 intervals, in 4,000 undirected edges among 30 vertices.")
    assert (text.count("most typical"), len(values["partitions"])) == (1, 1)
    assert sum(interval["edges"] for interval in values["intervals"]) == log.height
    cluster = dict(result.sources["vertex", "cluster"].rows())
    pairs = [sorted(map(cluster.get, ends)) for ends in log["source", "destination"].rows()]
    found = [[each["source_cluster"], each["destination_cluster"]] for each in values["pair_contrasts"]]
    assert len({*map(frozenset, found)}) == len(found) > 2
    assert [each["edges"] for each in values["pair_contrasts"]] == [*map(pairs.count, found)]


def test_a_repeated_name_is_listed_once_with_its_number():
    result = planted_result(shape=(2, 2, 2), vertices=8)
    details = details_of(**{vertex: "PC" if cluster else "MP" for vertex, cluster in result.sources[:, :2].rows()})
    text, _ = shown(result, VertexDetails(details))
    assert "4 PC ×4" in text
    assert "PC, PC" not in text


def test_unix_times_are_written_in_full_with_a_hint_and_a_rate():
    log = planted().with_columns(pl.col("time") + 1_200_000_000)
    text, values = shown(fit(log, effort=0.05))
    first = values["intervals"][0]
    assert first["edges"] == (log["time"] <= first["end"]).sum()
    assert first["rate"] == pytest.approx(100 * first["edges"] / (first["end"] - first["start"] + 1))
    assert "with edges per 100 units of time" in text
    assert f"{first['rate']:.1f} {log['time'].min()} to {first['end']}" in text
    assert "fit --time-format s shows them as dates" in text
    assert "--time-format" not in shown(fit(log, time_format="s", effort=0.05))[0]


@pytest.mark.parametrize("adaptive", [False, True])
def test_a_fit_that_meets_the_limit_on_cells_says_so(adaptive, monkeypatch):
    monkeypatch.setattr(problem, "CELLS_FOR_ANY_LOG", 1)
    ends = np.random.default_rng(0).integers(60, size=(300, 2))
    log = pl.DataFrame(ends, ["source", "destination"]).unique().with_columns(time=0, weight=10_000)
    result = fit(log, weight="weight", adaptive=adaptive, effort=0.1)
    assert result.summary["limits_met"]["cells"] == 3 * log.height
    assert f"limit of {3 * log.height} cells" in " ".join(summary_lines(result, "out", 1000))
    assert "limit of" not in shown(result.coarsen(max_cells=9))[0]
    assert fit(log, weight="weight", max_source_clusters=5, max_destination_clusters=5).summary["limits_met"] == {}
