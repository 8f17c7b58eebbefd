"""The neighbourhoods of the variable neighbourhood search: each shakes the model, and descends again."""

from __future__ import annotations

import math
from collections.abc import Callable

from tricluster_cli.search.problem import ALL_AXES, TIME, VERTEX_AXES
from tricluster_cli.search.starts import refine, refine_together
from tricluster_cli.search.walker import Walker

# Each takes the work of its unit, which only a cooling schedule has a use for.
Neighbourhood = Callable[[Walker, float], None]


def _share(walker: Walker) -> float:
    """From 1/16 of the parts to all of them."""
    return float(2 ** (-4 * walker.rng.random()))


def _shrink(walker: Walker, axis: int, share: float) -> None:
    parts = walker.model.shape[axis]
    walker.merge(axis, max(1, parts - math.ceil(share * parts / 2)))
    walker.move(axis)


def _axis_with_parts(walker: Walker) -> list[int]:
    """The axes in random order, but led by one that has several parts."""
    return sorted(walker.shuffled(), key=lambda axis: walker.model.shape[axis] == 1)


def resplit(walker: Walker, _work: float) -> None:
    """Splits clusters, moves vertices, and merges back."""
    axis = walker.shuffled(VERTEX_AXES)[0]
    walker.split(axis, _share(walker) ** 0.5, ("halves", "one", "degree")[walker.rng.integers(3)])
    walker.move(axis, passes=4)
    walker.merge(axis)
    walker.move(axis, passes=3)


def recut(walker: Walker, _work: float) -> None:
    """Offers many new boundaries, and keeps the best subset of the old and the new."""
    doublings = int(walker.rng.integers(1, 4))
    for _ in range(doublings):
        walker.split(TIME)
    walker.move(TIME)
    walker.merge(TIME, span=2 + 2 ** (doublings + 1))
    walker.settle((TIME,), rounds=2)


def rebuild(walker: Walker, _work: float) -> None:
    """Forces merges on an axis, lets the others follow, and splits it again."""
    axis = _axis_with_parts(walker)[0]
    _shrink(walker, axis, _share(walker))
    walker.settle(walker.shuffled())
    refine(walker, (axis,))
    walker.settle(walker.shuffled())


def regrow(walker: Walker, _work: float) -> None:
    """Forgets most of an axis, and learns it again from the others."""
    axis, *others = _axis_with_parts(walker)
    halvings = int(walker.rng.integers(2, 5))
    walker.merge(axis, max(1, walker.model.shape[axis] >> halvings))
    if walker.rng.integers(2):
        walker.stir((1, 1))
    refine(walker, [axis] * (halvings + 1))
    walker.stir((1, 0.8, 0.6, 0.4, 0.2))
    refine(walker, (*others, axis))


def trade_down(walker: Walker, _work: float) -> None:
    """The axes compete for cells: force merges on one, and split the others."""
    axis, *others = _axis_with_parts(walker)
    _shrink(walker, axis, _share(walker))
    refine(walker, others)
    walker.settle((axis, *others))
    refine(walker, (axis,))


def trade_up(walker: Walker, _work: float) -> None:
    """Split one axis, and let the others merge first."""
    axis, *others = walker.shuffled()
    walker.split(axis, _share(walker), "best" if axis == TIME else "halves")
    walker.move(axis, passes=3)
    refine(walker, others)
    walker.move(axis)
    walker.merge(axis)
    walker.settle((axis, *others))


def split_together(walker: Walker, _work: float) -> None:
    axes = walker.shuffled()[: walker.rng.integers(2, 4)]
    refine_together(walker, axes, _share(walker) ** 0.5)
    refine(walker, walker.shuffled())


def _cool(walker: Walker, work: float, temperature: float) -> None:
    walker.anneal(temperature, work * 2 ** (-2 * walker.rng.random()))
    walker.descend()


def anneal(walker: Walker, work: float) -> None:
    """Draws vertices and boundaries from their posterior while cooling: rare vertices must move in concert."""
    _cool(walker, work, walker.rng.uniform(0.5, 1.3))


def trade_and_anneal(walker: Walker, work: float) -> None:
    """Annealing keeps the number of parts, so this changes it first."""
    for axis in ALL_AXES:
        change = walker.rng.integers(3)
        if change == 1:
            walker.split(axis, _share(walker) / 3)
        elif change == 2:
            _shrink(walker, axis, _share(walker) / 2)
    _cool(walker, work, walker.rng.uniform(0.5, 1.3))


def melt(walker: Walker, work: float) -> None:
    """Annealing that is hot enough for vertices with many edges."""
    _cool(walker, work / 4, 2 ** walker.rng.uniform(1, 5))
    refine(walker, walker.shuffled())


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "resplit": resplit,
    "recut": recut,
    "rebuild": rebuild,
    "regrow": regrow,
    "trade down": trade_down,
    "trade up": trade_up,
    "split together": split_together,
    "anneal": anneal,
    "trade and anneal": trade_and_anneal,
    "melt": melt,
}
