"""What differs between the search for a grid and the search for a tree. Plans, units and executors serve both."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from tricluster_cli.search import finishing, neighbourhoods, starts
from tricluster_cli.search.budget import BILLION, Allowance
from tricluster_cli.search.problem import Candidate, Mapper, Problem
from tricluster_cli.search.tree import finishing as tree_finishing
from tricluster_cli.search.tree import neighbourhoods as tree_neighbourhoods
from tricluster_cli.search.tree import starts as tree_starts
from tricluster_cli.search.tree.walker import TreeWalker
from tricluster_cli.search.walker import Walker


class Method(NamedTuple):
    walker: type[Walker]
    starts: Mapping[str, Callable[[Any], object]]
    cold_starts: Callable[[Problem], list[str]]
    restarts: Sequence[str]
    neighbourhoods: Mapping[str, neighbourhoods.Neighbourhood]
    finish: Callable[[Problem, Candidate, Mapper], finishing.Finished]
    finishing_work: Callable[[Problem, Candidate], float]
    allowance: Allowance
    extra_lines: int  # of search, beyond those that the effort buys


GRID = Method(
    Walker,
    starts.STARTS,
    starts.cold_starts,
    starts.RESTARTS,
    neighbourhoods.NEIGHBOURHOODS,
    finishing.finish,
    finishing.finishing_work,
    Allowance(small=26, fixed=3.2 * BILLION, large=2, trials=20, look=0.2 * BILLION, reward=18 * BILLION, promise=5),
    extra_lines=2,
)
# A tree's units share their own work among the threads, so fewer lines keep as many busy.
TREE = Method(
    TreeWalker,
    tree_starts.STARTS,
    tree_starts.cold_starts,
    tree_starts.RESTARTS,
    tree_neighbourhoods.NEIGHBOURHOODS,
    tree_finishing.finish,
    tree_finishing.finishing_work,
    Allowance(small=100, fixed=3.5 * BILLION, large=1.5, trials=80, look=2 * BILLION, reward=40 * BILLION),
    extra_lines=1,
)


def method_of(problem: Problem) -> Method:
    method = TREE if problem.goal.axes else GRID
    if not problem.sharded:
        return method
    # The pieces of one line keep the cores busy, and each line would hold a model.
    allowance = method.allowance
    if method is GRID:  # with one line it needs less work, whereas a tree would fall short
        allowance = allowance._replace(fixed=allowance.fixed / 2, look=allowance.look / 2, reward=allowance.reward / 2)
    return method._replace(allowance=allowance, extra_lines=0)
