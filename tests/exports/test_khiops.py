"""Khiops itself reads and simplifies what `export --to khcj` writes."""

import json
import os
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.results.planted import planted_result
from tests.results.planted_tree import planted_tree
from tricluster_cli import TriclusterError
from tricluster_cli.exports.khiops import khiops_report

# Prints the cells of each report after Khiops has simplified it: the members, or the ranks, of each part.
SIMPLIFY = """
import json, sys
from khiops import core

def cells(path):
    report = core.read_coclustering_results_file(path).coclustering_report
    def members(part):
        return sorted(v.value for v in part.values) if hasattr(part, "values") else part.cluster_name
    return [[*map(members, cell.parts), cell.frequency] for cell in report.cells]

found = {}
for name, parts in json.loads(sys.argv[1]).items():
    core.simplify_coclustering(f"{name}.khcj", f"{name}-simple.khcj", max_total_parts=parts)
    found[name] = cells(f"{name}.khcj"), cells(f"{name}-simple.khcj")
print(json.dumps(found))
"""
CLOCK = pl.Series(np.arange(48) * 1800 * 10**9).cast(pl.Time)
IDS = [
    "</script>",
    "=1+1",
    "a, b",
    "a",
    "b",
    " padded ",
    "é🚲",
    'say "x"',
    "back\\slash",
    "\x1b[31m",
    "007",
    "7",
    " * ",
]
MODELS = {
    "plain": {},
    "wrapping": {"cycle": "day", "wrap": True, "times": CLOCK},
    "cycle": {"cycle": "day", "times": CLOCK, "seed": 2},
    "awkward-ids": {"ids": IDS},
    "one-interval": {"shape": (5, 4, 1)},
    "one-source-cluster": {"shape": (1, 4, 6)},
    "one-block": {"shape": (1, 1, 1)},
    "catch-all": {"catch_all": True, "vertices": 100},
    "heavy": {"weight": 400_000},
    "worse-than-null": {"rows": 40},
}
TREES = {f"tree-{seed}": seed for seed in range(4)}


def kept_parts(result):
    return max(3, sum(result.shape) - 5)


@pytest.fixture(scope="module")
def khiops_cells(tmp_path_factory):
    environment = Path(os.environ.get("KHIOPS_VENV") or Path(__file__).parents[2] / ".venv-khiops").absolute()
    if not (environment / "bin/python").exists():
        pytest.skip("needs Khiops: install khiops and khiops-core in .venv-khiops, or set KHIOPS_VENV")
    folder, limits = tmp_path_factory.mktemp("khiops"), {}
    for name, model in MODELS.items():
        result = planted_result(**model)
        (folder / f"{name}.khcj").write_bytes(khiops_report(result))
        limits[name] = kept_parts(result)
    for name, seed in TREES.items():
        (folder / f"{name}.khcj").write_bytes(khiops_report(planted_tree(seed)[1]))
        limits[name] = 5
    variables = os.environ | {
        "PATH": f"{environment / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "KHIOPS_PROC_NUMBER": "1",
    }
    command = [environment / "bin/python", "-c", SIMPLIFY, json.dumps(limits)]
    khiops = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True, timeout=300)
    assert khiops.returncode == 0, khiops.stderr
    return json.loads(khiops.stdout.splitlines()[-1])


def our_cells(result):
    sources, destinations = (
        dict(table.group_by("cluster").agg(pl.col("vertex").sort()).rows())
        for table in (result.sources, result.destinations)
    )
    rows = result.triclusters.select("source_cluster", "destination_cluster", "edges").rows()
    return Counter((tuple(sources[source]), tuple(destinations[destination]), n) for source, destination, n in rows)


@pytest.mark.parametrize("name", MODELS)
def test_khiops_reads_our_cells_and_simplifies_them_as_coarsen_does(name, khiops_cells):
    result = planted_result(**MODELS[name])
    coarse = result.coarsen(step=sum(result.shape) - kept_parts(result))
    for ours, theirs in zip((result, coarse), khiops_cells[name], strict=True):
        assert Counter((tuple(sources), tuple(targets), n) for sources, targets, _, n in theirs) == our_cells(ours)


@pytest.mark.parametrize("name", TREES)
def test_khiops_reads_and_simplifies_the_grid_of_a_tree(name, khiops_cells):
    result, (whole, coarse) = planted_tree(TREES[name])[1], khiops_cells[name]
    assert Counter((tuple(sources), tuple(targets), n) for sources, targets, _, n in whole) == our_cells(result)
    assert len(coarse) <= 4 and sum(cell[-1] for cell in coarse) == result.summary["edges"]


@pytest.mark.parametrize("seed", range(4))
def test_on_a_cycle_ranks_start_at_a_boundary_that_is_merged_last(seed):
    result = planted_result(seed, cycle="day", wrap=True, times=CLOCK)
    intervals = json.loads(khiops_report(result))["coclusteringReport"]["dimensionPartitions"][2]["intervals"]
    last_two = result.coarsen(step=result.hierarchy.filter(intervals=2)["step"][0]).intervals
    assert intervals[0]["cluster"][:5] in last_two["start"].dt.to_string("%H:%M")
    edges = {f"{start:%H:%M} to {end:%H:%M}": n for start, end, n in result.intervals["start", "end", "edges"].rows()}
    ends = np.cumsum([edges[interval["cluster"]] for interval in intervals])
    assert [int(interval["bounds"][1]) for interval in intervals] == ends.tolist()


def test_more_edges_than_khiops_can_count_are_refused():
    with pytest.raises(TriclusterError, match="at most 2,147,483,647 edges"):
        khiops_report(planted_result(weight=10**6))
