"""The neighbourhoods of a tree. Those that move only vertices are the grid's."""

from __future__ import annotations

from functools import partial

from tricluster_cli.engine.tree.division import Start
from tricluster_cli.engine.tree.regrouping import Depth
from tricluster_cli.search.neighbourhoods import (
    Neighbourhood,
    anneal,
    quench,
    random_share,
    shrink,
    trade_and_anneal,
)
from tricluster_cli.search.problem import TIME, VERTEX_AXES
from tricluster_cli.search.tree.growing import ALL_STARTS
from tricluster_cli.search.tree.reshaping import plant, regrow, rotate
from tricluster_cli.search.tree.starts import refine, tidy
from tricluster_cli.search.tree.walker import TreeWalker
from tricluster_cli.search.walker import Split

SPLITS: tuple[Split, ...] = ("random", "one", "degree")
FEW_CHANGES = 16


def _starts(walker: TreeWalker) -> list[Start]:
    """The inherited grouping, and two of the others."""
    return [ALL_STARTS[each] for each in (0, *1 + walker.rng.permutation(len(ALL_STARTS) - 1)[:2])]


def resplit(walker: TreeWalker, _work: float) -> None:
    axis = walker.shuffled(VERTEX_AXES)[0]
    refine(walker, (axis,), random_share(walker) ** 0.5, SPLITS[walker.rng.integers(len(SPLITS))])


def simmer(walker: TreeWalker, _work: float) -> None:
    """Splits an axis, and lets everything adapt under noise before it merges back."""
    axis = walker.shuffled(VERTEX_AXES)[0]
    if walker.split(axis, random_share(walker) ** 0.5):
        walker.move(axis, passes=2)
        walker.stir((0.7, 0.5, 0.3))
        walker.merge(axis)
        walker.stir((0.4, 0.2))
        walker.settle(rounds=2)


def dissolve(walker: TreeWalker, _work: float) -> None:
    """Removes random clusters, or the cheapest, and splits again."""
    axis, share = walker.shuffled(VERTEX_AXES)[0], random_share(walker) / 4
    if walker.rng.integers(2):
        walker.dissolve(axis, share)
    else:
        shrink(walker, axis, 2 * share)
    walker.settle()
    if walker.changes.size <= FEW_CHANGES:
        rotate(walker)  # a change that no longer pays can go only from the bottom
    walker.merge(TIME)
    walker.record()
    refine(walker, (axis,), 2 * share)
    walker.settle(rounds=2)


def regroup(walker: TreeWalker, _work: float) -> None:
    walker.regroup(Depth.AFRESH if walker.rng.integers(2) else Depth.SPLITS)
    walker.settle(rounds=2)


def reorder(walker: TreeWalker, _work: float) -> None:
    for _ in range(2):
        rotate(walker)
    walker.slide()


def extend(walker: TreeWalker, _work: float) -> None:
    """Looks again for a change in the leaves."""
    regrow(walker, 1, random_share(walker) ** 0.25, _starts(walker))
    walker.settle()


def regrow_subtrees(walker: TreeWalker, _work: float) -> None:
    most_leaves = round((walker.changes.size + 2) ** walker.rng.uniform(0.2, 1))
    regrow(walker, max(2, most_leaves), random_share(walker) ** 0.25, _starts(walker))
    walker.settle()


def replant(walker: TreeWalker, _work: float) -> None:
    """A new tree for the clusters as they now are, or for fewer."""
    if walker.rng.integers(2):
        shrink(walker, walker.shuffled(VERTEX_AXES)[0], random_share(walker) / 4)
    plant(walker, _starts(walker), otherwise=bool(walker.rng.integers(3)))
    for _ in range(2):
        tidy(walker)
        walker.settle()


NEIGHBOURHOODS = {
    "quench": Neighbourhood(quench, 1.5),
    "anneal": Neighbourhood(anneal, 1.5),
    "trade and anneal": Neighbourhood(partial(trade_and_anneal, axes=VERTEX_AXES), 1.5),
    "simmer": Neighbourhood(simmer, 2),
    "dissolve": Neighbourhood(dissolve, 2),
    "resplit": Neighbourhood(resplit, 2),
    "regroup": Neighbourhood(regroup, 1.5),
    "rotate": Neighbourhood(reorder, 1),
    "extend": Neighbourhood(extend, 1.5),
    "regrow subtrees": Neighbourhood(regrow_subtrees, 1.5),
    "replant": Neighbourhood(replant, 0.3),
}
