"""The sparse ranking equals one made on the dense table."""

import numpy as np
import pytest
from scipy.special import kl_div

from tests.results.planted import planted_result
from tricluster_cli.explaining.contrasts import pair_contrasts, time_contrasts


def strongest_of_each_row(table, sign, wanted):
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    strength = np.where(sign * (table - expected) > 0, kl_div(table, expected), 0)
    return sorted(strength.max(axis=1), reverse=True)[:wanted]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rows", [30, 300])
def test_excesses_and_lacks_empty_cells_included(seed, rows):
    result = planted_result(seed, (7, 6, 5), rows=rows)
    cells = np.zeros(result.shape)
    cells[tuple(result.grid.cells.T)] = result.grid.counts
    for contrasts, table in (pair_contrasts, cells.sum(axis=2)), (time_contrasts, cells.reshape(-1, 5)):
        found = contrasts(result, 3, 2)
        naive = strongest_of_each_row(table, 1, 3) + strongest_of_each_row(table, -1, 2)
        assert [kl_div(one.edges, one.expected) for one in found] == pytest.approx(naive)
        for one in found:
            assert cells[one.source_cluster, one.destination_cluster, one.interval].sum() == one.edges


def test_an_axis_with_one_part_has_no_contrast():
    assert pair_contrasts(planted_result(shape=(1, 4, 3)), 3, 3) == []
    assert time_contrasts(planted_result(shape=(3, 4, 1)), 3, 3) == []
