"""A tree as linked nodes, which are easy to cut, graft and rotate."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from tricluster_cli.model.arrays import Labels, Reals
from tricluster_cli.model.changes import ON_TIME, ROOT, Changes, Groups, no_changes


@dataclass(eq=False)
class Branch:
    """A place in the tree: a leaf, or the change that divides it."""

    node: Node | None = None
    leaves: tuple[int, int] = (0, 0)  # its first and the one after its last, when the tree was unfolded
    above: Groups | tuple[()] = ()  # the groups of the change above it, then

    def branches(self) -> Iterator[Branch]:
        """This one and all below it, in the order of `Changes`."""
        pending = [self]
        while pending:
            yield (branch := pending.pop())
            if branch.node:
                pending += reversed(branch.node.sides)

    def nodes(self) -> list[Node]:
        return [branch.node for branch in self.branches() if branch.node]

    def cost(self) -> float:
        return sum(node.cost for node in self.nodes())


@dataclass(eq=False)
class Node:
    axis: int
    threshold: int
    named: Labels
    naming: float
    groups: Groups
    cost: float
    sides: list[Branch] = field(default_factory=lambda: [Branch(), Branch()])


def unfolded(changes: Changes, costs: Reals) -> Branch:
    root = Branch(leaves=(0, changes.size + 1))
    nodes: list[Node] = []
    for change, (first, middle, end) in enumerate(changes.skeleton().spans().tolist()):
        groups = changes.groups[0][change], changes.groups[1][change]
        sides = [Branch(None, (first, middle), groups), Branch(None, (middle, end), groups)]
        rule = int(changes.axis[change]), int(changes.threshold[change]), changes.named[change]
        nodes.append(Node(*rule, float(changes.naming[change]), groups, float(costs[change]), sides))
        slot = int(changes.slot[change])
        (root if slot == ROOT else nodes[slot >> 1].sides[slot & 1]).node = nodes[-1]
    return root


def folded(root: Branch, opening: int, clusters: tuple[int, int]) -> Changes:
    nodes = root.nodes()
    if not nodes:
        return no_changes(*clusters)
    slots = {
        branch.node: 2 * change + side for change, node in enumerate(nodes) for side, branch in enumerate(node.sides)
    }
    axis = np.array([node.axis for node in nodes], np.int32)
    return Changes(
        np.array([slots.get(node, ROOT) for node in nodes], np.int32),
        axis,
        np.array([node.threshold for node in nodes], np.int32),
        [node.named for node in nodes],
        np.array([node.naming for node in nodes]),
        (np.array([node.groups[0] for node in nodes]), np.array([node.groups[1] for node in nodes])),
        opening if (axis == ON_TIME).any() else 0,
    )


def prune(root: Branch) -> None:
    """Removes each change that does not pay, together with those below it."""
    cost: dict[Branch, float] = {}
    for branch in reversed(list(root.branches())):
        cost[branch] = branch.node.cost + sum(cost[side] for side in branch.node.sides) if branch.node else 0
        if cost[branch] >= 0:
            branch.node, cost[branch] = None, 0


def prune_to(root: Branch, most: int, counts: Callable[[Node], bool]) -> None:
    """Keeps the cheapest top of the tree in which at most so many nodes count: a knapsack, from the leaves up."""
    if sum(map(counts, root.nodes())) <= most:
        return
    best: dict[Branch, Reals] = {}  # the lowest cost with at most 0, 1, 2... nodes that count
    for branch in reversed(list(root.branches())):
        best[branch] = np.zeros(1)
        if node := branch.node:
            short, long = sorted((best[side] for side in node.sides), key=len)
            own = int(counts(node))
            costs = np.zeros(own + len(short) + len(long) - 1)
            for spent, cost in enumerate(short, own):
                reached = slice(spent, spent + len(long))
                costs[reached] = np.minimum(costs[reached], node.cost + cost + long)
            best[branch] = costs[: most + 1]
    pending = [(root, most)]
    while pending:
        branch, allowed = pending.pop()
        allowed = min(allowed, len(best[branch]) - 1)
        if branch.node and best[branch][allowed] < 0:
            allowed -= counts(branch.node)
            first, second = (best[side].take(np.arange(allowed + 1), mode="clip") for side in branch.node.sides)
            spent = int((first + second[::-1]).argmin())
            pending += zip(branch.node.sides, (spent, allowed - spent), strict=True)
        else:
            branch.node = None
