"""Results of random trees, made without a reader or a search, and a recount that reads only their tables."""

import numpy as np

from tests.naive_tree import varied_log
from tests.results.planted import build_result
from tricluster_cli.model.changes import ROOT, Changes
from tricluster_cli.search.solution import Solution, TraceStep
from tricluster_cli.search.tree.finishing import tree_of


def planted_tree(seed):
    """A log of `varied_log`, and the result of a tree whose changes need not pay."""
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    tree = tree_of(walker)
    intervals = walker.problem.interval_of(walker.changes.boundaries, np.arange(log.values[0].max() + 1))
    typicality = tuple(np.ones(len(clusters)) for clusters in walker.clusters)
    trace = (TraceStep(0.5, "planted", tree.criterion(), tree.criterion(), tree.shape),)
    solution = Solution(tree, intervals, tree.merges(), typicality, trace, "converged")
    return log, build_result(log.edge_log(), solution, {"adaptive": True})


def recounted(log, result):
    """The criterion, each edge's context and each change's gain, by the rules that the tables state."""
    edge_log, names = log.edge_log(), [axis["name"] for axis in result.summary["axes"]]
    scales = [edge_log.times.to_list(), *(axis.values.to_list() for axis in edge_log.axes)]
    edges_before = np.cumsum([0, *np.bincount(log.values[0], log.count)]).tolist()
    opening = edges_before.index(result.summary["opening_rank"])
    under, rules = {ROOT: np.arange(len(log.count))}, []
    for row in result.changes.rows(named=True):
        axis, slot = names.index(row["axis"]), ROOT if row["parent"] is None else 2 * row["parent"] + row["side"]
        named = [scales[axis].index(value) for value in row["values"] or ()]
        threshold = 0 if named else scales[axis].index(row["threshold"] if axis else row["time"])
        rows = under.pop(slot)
        second = log.second(rows, axis, threshold, named, opening)
        assert (row["edges"], row["first_edges"]) == (log.count[rows].sum(), log.count[rows[~second]].sum())
        assert named or threshold in log.values[axis][rows[second]]
        under |= {2 * row["change"]: rows[~second], 2 * row["change"] + 1: rows[second]}
        rules.append((slot, axis, threshold, named))
    context = np.full(len(log.count), -1)
    for number, parent, side in result.contexts["context", "parent", "side"].rows():
        context[under.pop(ROOT if parent is None else 2 * parent + side)] = number
    assert not under
    groups = [
        result.change_groups.filter(axis=side).sort("change", "cluster")["group"].to_numpy().reshape(-1, clusters)
        for side, clusters in zip(("source", "destination"), result.shape, strict=False)
    ]
    changes = Changes(*(list(zip(*rules, strict=True)) or [()] * 4), None, groups, opening)
    clusters = result.sources["cluster"].to_numpy(), result.destinations["cluster"].to_numpy()
    return log.criterion(clusters, changes), context, [-cost for cost in log.change_costs(clusters, changes)]
