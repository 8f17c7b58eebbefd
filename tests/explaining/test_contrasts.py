"""The sparse ranking equals one made on the dense table."""

import numpy as np
import polars as pl
import pytest
from scipy.special import kl_div

from tests.results.planted import planted_result
from tricluster_cli import fit
from tricluster_cli.explaining.contrasts import pair_contrasts, time_contrasts


def strongest_of_each_row(table, sign, wanted, loops=0):
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum() - loops
    strength = np.where(sign * (table - expected) > 0, kl_div(table, np.maximum(expected, 1e-9)), 0)
    rows = [row for row in np.argsort(-strength.max(axis=1))[:wanted] if strength[row].max() > np.log(table.size)]
    cells = [(row, strength[row].argmax()) for row in rows]
    return [value for cell in cells for value in (table[cell], (expected + loops)[cell])]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rows", [30, 300])
def test_excesses_and_lacks_empty_cells_included(seed, rows):
    result = planted_result(seed, (7, 6, 5), rows=rows, weight=20)
    cells, loops = np.zeros(result.shape), np.zeros(result.shape[:2])
    cells[tuple(result.grid.cells.T)] = result.grid.counts
    np.add.at(loops, result.grid.clusters, np.prod(result.grid.degrees, axis=0) / cells.sum())
    tables = (pair_contrasts, cells.sum(axis=2), loops), (time_contrasts, cells.reshape(-1, 5), 0)
    for contrasts, table, spared in tables:
        found = contrasts(result, 3, 2)
        naive = strongest_of_each_row(table, 1, 3) + strongest_of_each_row(table, -1, 2, spared)
        assert len(found) == 5
        assert [value for one in found for value in (one.edges, one.expected)] == pytest.approx(naive)
        for one in found:
            assert cells[one.source_cluster, one.destination_cluster, one.interval].sum() == one.edges


def test_no_edge_from_a_vertex_to_itself_is_no_lack():
    routes = [(one, other, 0, 500) for one in range(4) for other in range(4) if one != other]
    routes.remove((0, 3, 0, 500))
    result = fit(pl.DataFrame(routes, ["source", "destination", "time", "n"], orient="row"), weight="n", effort=0.05)
    assert result.shape == (4, 4, 1)
    (lack,) = pair_contrasts(result, 0, 3)
    assert lack[:4] == (result.sources["cluster"][0], result.destinations["cluster"][3], None, 0)


def test_what_chance_would_give_is_left_out():
    assert time_contrasts(planted_result(shape=(7, 6, 5), rows=30), 3, 3) == []


def test_an_axis_with_one_part_has_no_contrast():
    assert pair_contrasts(planted_result(shape=(1, 4, 3)), 3, 3) == []
    assert time_contrasts(planted_result(shape=(3, 4, 1)), 3, 3) == []
