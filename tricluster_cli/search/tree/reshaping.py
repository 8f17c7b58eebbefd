"""Steps that change the shape of a tree, and keep its clusters. Each keeps only what lowers the criterion."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tricluster_cli.engine.tree.division import Start
from tricluster_cli.engine.tree.regrouping import Depth
from tricluster_cli.model.arrays import dense
from tricluster_cli.model.changes import ON_TIME, Groups
from tricluster_cli.search.problem import TIME
from tricluster_cli.search.tree.growing import USUAL_STARTS, Bud
from tricluster_cli.search.tree.nodes import Branch, Node
from tricluster_cli.search.tree.walker import Grouping, TreeWalker


def plant(walker: TreeWalker, starts: Sequence[Start] = USUAL_STARTS, otherwise: bool = False) -> None:
    """Grows a whole tree, in place of any that there is."""
    with walker.along_time() as near:
        _plant(near, starts, otherwise)
    size = 0
    # A closeup has only some of the times. The next one has more of them in each leaf.
    while near.problem.sizes[TIME] < walker.problem.sizes[TIME] and walker.changes.size > 1.1 * size:
        size = walker.changes.size
        walker.slide()
        regrow(walker, 1, starts=starts)


def _plant(walker: TreeWalker, starts: Sequence[Start], otherwise: bool) -> None:
    root, grower = Branch(), walker.grower()
    grower.starts, grower.opening = starts, 0
    bud = Bud(root, np.arange(walker.problem.space.points.count, dtype=np.int32))
    bud = _otherwise(walker, bud) if otherwise else bud
    if walker.problem.goal.cyclic:
        grower.open_ring(bud)
    grower.grow([bud], walker.problem.most_changes)
    walker.model.work += grower.work
    walker.fold(root, grower.opening)


def regrow(walker: TreeWalker, most_leaves: int, share: float = 1, starts: Sequence[Start] = USUAL_STARTS) -> None:
    """Grows a share of the largest subtrees with at most so many leaves anew. With 1, it tries to divide leaves."""
    with walker.along_time() as near:
        _regrow(near, most_leaves, share, starts)


def _regrow(walker: TreeWalker, most_leaves: int, share: float, starts: Sequence[Start]) -> None:
    root, grower = walker.unfold(), walker.grower()
    grower.starts = starts
    old, covered = [], 0
    for branch in root.branches():
        first, end = branch.leaves
        if first >= covered and end - first <= most_leaves:
            covered = end
            if walker.rng.random() < share:
                old.append(branch)
    buds = [Bud(Branch(), walker.leaves.between(*each.leaves), each.above) for each in old]
    buds = [_otherwise(walker, bud) if most_leaves > 1 else bud for bud in buds]
    grower.grow(buds, walker.problem.most_changes)
    walker.model.work += grower.work
    for branch, bud in zip(old, buds, strict=True):
        if bud.branch.cost() < branch.cost():
            branch.node = bud.branch.node
    walker.fold(root)


def _otherwise(walker: TreeWalker, bud: Bud) -> Bud:
    """Left to itself, a tree would begin as it did before. This one takes a random axis, and often a random place."""
    axis = int(walker.rng.integers(walker.problem.space.points.axes))
    return bud._replace(axes=(axis,), anywhere=bool(walker.rng.integers(2)))


def rotate(walker: TreeWalker) -> None:
    """Lets changes swap places with the one above them, on the same axis. The leaves stay as they are."""
    if walker.problem.goal.cyclic and walker.rng.integers(2):
        _turn_ring(walker)
    root, categorical = walker.unfold(), walker.problem.space.categorical
    rotations = [
        _Rotation(branch, side, branch.node, below.node)
        for branch in root.branches()
        if branch.node and not categorical[branch.node.axis]
        for side, below in enumerate(branch.node.sides)
        if below.node and below.node.axis == branch.node.axis
    ]
    chosen, taken = [], set[Node]()
    for index in walker.rng.permutation(len(rotations)):
        rotation = rotations[index]
        if not taken & {rotation.upper, rotation.lower}:
            taken |= {rotation.upper, rotation.lower}
            chosen.append(rotation)
    found = walker.regrouped([grouping for rotation in chosen for grouping in rotation.groupings()], Depth.MERGES)
    for rotation, rising, sinking in zip(chosen, found[::2], found[1::2], strict=True):
        rotation.take_if_better(rising, sinking)
    walker.fold(root)


def _turn_ring(walker: TreeWalker) -> None:
    """Opens the ring at the root's boundary, which costs nothing and makes other changes neighbours."""
    root = walker.unfold()
    if root.node and root.node.axis == ON_TIME:
        opening, root.node.threshold = root.node.threshold, walker.changes.opening
        root.node.sides.reverse()
        walker.fold(root, opening)


class _Rotation(NamedTuple):
    """((a, b), c) becomes (a, (b, c)), or the reverse."""

    branch: Branch
    side: int
    upper: Node
    lower: Node  # on that side of it

    def groupings(self) -> tuple[Grouping, Grouping]:
        """Of the change that rises and the one that sinks. Both start from all that either tells apart."""
        (first, end), upper, lower = self.branch.leaves, self.upper.sides[1].leaves[0], self.lower.sides[1].leaves[0]
        sources, destinations = (
            dense(one * len(one) + other) for one, other in zip(self.upper.groups, self.lower.groups, strict=True)
        )
        sinking = (first, upper, lower) if self.side else (lower, upper, end)
        return ((first, lower, end), (sources, destinations)), (sinking, (sources, destinations))

    def take_if_better(self, rising: tuple[float, Groups], sinking: tuple[float, Groups]) -> None:
        upper, lower, side = self.upper, self.lower, self.side
        middle, sunk = lower.sides[1 - side], sinking[0] + upper.naming
        is_last = middle.node is None and upper.sides[1 - side].node is None  # so it can be pruned
        if rising[0] + lower.naming + (min(sunk, 0) if is_last else sunk) < upper.cost + lower.cost:
            lower.cost, lower.groups, upper.cost, upper.groups = rising[0] + lower.naming, rising[1], sunk, sinking[1]
            upper.sides[side], lower.sides[1 - side], self.branch.node = middle, Branch(upper), lower
