"""The evidence that a pair of clusters rose or fell, beyond what findings about its vertices account for."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from tricluster_cli.comparing.counting import CountedLog
from tricluster_cli.comparing.echoes import weaker_parts
from tricluster_cli.comparing.shares import Cells, Shares, Units, own_share, sums
from tricluster_cli.model import Model
from tricluster_cli.model.arrays import Reals
from tricluster_cli.model.joining import UNPLACED

_CHOSEN_EDGES = 2.0


def pair_shares(model: Model, log: CountedLog, strongest: Sequence[Reals], repeats: Reals) -> Shares:
    """Pairs are numbered row by row. `strongest` is the highest evidence about each source, and each destination.

    `repeats` says how often each pair may count one edge, and is 0 for a pair that is not to be looked at.
    """
    width, size = model.shape[1], len(repeats)
    sources, destinations = (end.edge_clusters for end in log.ends)
    unplaced = (sources == UNPLACED) | (destinations == UNPLACED)
    pairs = np.where(unplaced, size, sources * width + destinations)  # one more unit, which only helps to set the pace
    about_ends = np.maximum(*(each[end.of_edges] for each, end in zip(strongest, log.ends, strict=True)))
    counts = log.counts * ~(unplaced & (about_ends > 0))
    if not counts[~unplaced].any():
        return Shares(*np.zeros((5, size)))

    cells, old = model.context_cells
    weigh, looked_at = _Weigher(model, repeats), int(np.count_nonzero(repeats))
    in_model = Cells(cells[:, 0] * width + cells[:, 1], cells[:, 2], old.astype(np.float64))
    units = np.arange(size + 1, dtype=np.int32)
    found = Units(units, np.ones(size + 1), in_model, Cells(pairs, log.contexts, counts), looked_at).shares(weigh)

    left = sums(pairs, counts * (about_ends < found.evidence[pairs]), size + 1)
    evidence = found.evidence[:size].reshape(-1, width)
    kept = weaker_parts(model, 0, strongest[0], evidence) * weaker_parts(model, 1, strongest[1], evidence.T).T
    expected = found.expected * np.append(kept, 0)
    same_way = (left > expected) == (found.edges > found.expected)
    rest = np.where(same_way, weigh(left, expected, found.exposure) - math.log(looked_at), -np.inf)
    shown = np.where(repeats > 0, np.minimum(found.evidence, rest)[:size], -np.inf)
    return Shares(found.edges[:size], found.expected[:size], found.exposure[:size], shown, found.pace)


class _Weigher:
    """Each vertex joined the cluster that suited its edges, so the model's counts are sharper than the truth.

    That is worth about two edges of each vertex, and so much of a cluster's traffic may go anywhere or to new vertices.
    """

    def __init__(self, model: Model, repeats: Reals) -> None:
        grid = model.grid
        masses = [np.bincount(*each) for each in zip(grid.clusters, grid.degrees, strict=True)]
        sure = [
            1 - np.bincount(clusters, np.minimum(degrees, _CHOSEN_EDGES)) / mass
            for clusters, degrees, mass in zip(grid.clusters, grid.degrees, masses, strict=True)
        ]
        self._loose, self._repeats = 1 - np.outer(*sure), np.append(np.maximum(repeats, 1), 1)

    def __call__(self, edges: Reals, expected: Reals, exposure: Reals) -> Reals:
        table = expected[:-1].reshape(self._loose.shape)
        anywhere = np.outer(table.sum(axis=1), table.sum(axis=0)) / (table.sum() or 1)
        low, high = table * (1 - self._loose), table + self._loose * anywhere
        nearest = np.clip(edges, np.append(low, edges[-1]), np.append(high, edges[-1]))
        return own_share(edges / self._repeats, nearest / self._repeats, exposure)
