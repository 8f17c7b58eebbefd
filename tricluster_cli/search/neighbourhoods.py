"""The neighbourhoods of the variable neighbourhood search: each shakes the model, and descends again."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tricluster_cli.search.problem import ALL_AXES, TIME
from tricluster_cli.search.starts import refine
from tricluster_cli.search.walker import Walker


class Neighbourhood(NamedTuple):
    # It is given a walker and the work of its unit, which only a cooling schedule has a use for.
    shake: Callable[[Any, float], None]
    # Its part of the work until it has shown what it gains on this log.
    weight: float


def random_share(walker: Walker) -> float:
    """From 1/16 of the parts to all of them."""
    return float(2 ** (-4 * walker.rng.random()))


def shrink(walker: Walker, axis: int, share: float) -> None:
    parts = walker.model.shape[axis]
    walker.merge(axis, max(1, parts - math.ceil(share * parts / 2)))
    walker.move(axis)


def _axis_with_parts(walker: Walker) -> list[int]:
    """The axes in random order, but led by one that has several parts."""
    return sorted(walker.shuffled(), key=lambda axis: walker.model.shape[axis] == 1)


def _cool(walker: Walker, temperature: float, rounds: int) -> None:
    walker.stir(np.linspace(temperature, 0, rounds, endpoint=False))
    walker.settle(rounds=2)


def quench(walker: Walker, _work: float) -> None:
    """A few rounds of noise."""
    _cool(walker, walker.rng.uniform(0.4, 1), 6)


def anneal(walker: Walker, work: float) -> None:
    """Draws vertices and boundaries from their posterior while slowly cooling: rare vertices must move in concert."""
    walker.anneal(walker.rng.uniform(0.5, 1.3), work * 2 ** (-2 * walker.rng.random()))
    walker.descend()


def trade_and_anneal(walker: Walker, work: float, axes: Sequence[int] = ALL_AXES) -> None:
    """Annealing keeps the number of parts, so this changes it first."""
    for axis in axes:
        change = walker.rng.integers(3)
        if change == 1:
            walker.split(axis, random_share(walker) / 3, "random")
        elif change == 2:
            shrink(walker, axis, random_share(walker) / 2)
    anneal(walker, work)


def simmer(walker: Walker, _work: float) -> None:
    """Splits an axis, and lets the others adapt under noise before it merges back."""
    axis = walker.shuffled()[0]
    if walker.split(axis, random_share(walker) ** 0.5):
        walker.move(axis, passes=2)
        walker.stir((0.7, 0.5, 0.3))
        walker.merge(axis)
        _cool(walker, 0.4, 2)


def dissolve(walker: Walker, _work: float) -> None:
    """Removes random parts, lets the other axes forget them, and splits again."""
    axis, *others = _axis_with_parts(walker)
    walker.dissolve(axis, random_share(walker) / 4)
    walker.settle(others)
    refine(walker, (axis,))
    walker.settle(rounds=2)


def rebuild(walker: Walker, _work: float) -> None:
    """The same with the cheapest merges, in place of random parts."""
    axis, *others = _axis_with_parts(walker)
    shrink(walker, axis, random_share(walker))
    walker.settle(others)
    refine(walker, (axis,))
    walker.settle(rounds=2)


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


def trade(walker: Walker, _work: float) -> None:
    """The axes compete for cells: one is forced to lose or gain parts, and the others answer first."""
    axis, *others = walker.shuffled()
    if walker.model.shape[axis] > 1 and walker.rng.integers(2):
        shrink(walker, axis, random_share(walker))
    else:
        walker.split(axis, random_share(walker))
        walker.move(axis, passes=3)
    refine(walker, (*others, axis))
    walker.settle(rounds=2)


def recut(walker: Walker, _work: float) -> None:
    """Offers many new boundaries, and keeps the best subset of the old and the new."""
    doublings = int(walker.rng.integers(1, 4))
    for _ in range(doublings):
        walker.split(TIME, how="random")
    walker.move(TIME)
    walker.merge(TIME, span=2 + 2 ** (doublings + 1))
    walker.settle((TIME,), rounds=2)


NEIGHBOURHOODS = {
    "quench": Neighbourhood(quench, 2),
    "trade and anneal": Neighbourhood(trade_and_anneal, 2),
    "simmer": Neighbourhood(simmer, 4),
    "dissolve": Neighbourhood(dissolve, 3),
    "rebuild": Neighbourhood(rebuild, 2),
    "regrow": Neighbourhood(regrow, 0.7),
    "trade": Neighbourhood(trade, 1.2),
    "recut": Neighbourhood(recut, 0.5),
}
