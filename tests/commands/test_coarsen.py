import json

import pytest

from tests.results.planted import planted_result
from tricluster_cli import load


def test_it_writes_a_result_that_can_be_coarsened_again_in_place(run, tmp_path):
    result = planted_result()
    result.save(tmp_path / "fit", "json")
    first = run("coarsen", "fit", "--informativity", 0.7, "-o", "coarse", "--json", cwd=tmp_path)
    last_keeping = result.hierarchy.filter(result.hierarchy["informativity"] >= 0.7).row(-1, named=True)
    assert json.loads(first.stdout)["criterion"] == last_keeping["criterion"]
    assert f"keeps {last_keeping['informativity']:.1%}" in first.stderr
    assert (tmp_path / "coarse/sources.json").exists()

    again = run("coarsen", "coarse", "--max-cells", 8, "-o", "coarse/", "--format", "parquet", "--quiet", cwd=tmp_path)
    assert (again.returncode, again.stdout, again.stderr) == (0, "", "")
    assert load(tmp_path / "coarse").triclusters.equals(result.coarsen(max_cells=8).triclusters)
    assert not (tmp_path / "coarse/sources.json").exists()


@pytest.mark.parametrize(
    "flags", ["", "--informativity 70", "--informativity nan", "--max-intervals 0", "--step 1 --max-cells 9"]
)
def test_wrong_usage_is_seen_before_any_file(run, flags, tmp_path):
    refused = run("coarsen", "missing", "-o", "out", *flags.split(), cwd=tmp_path)
    assert refused.returncode == 2
    assert not list(tmp_path.iterdir())
