"""A model as integers: its counts, its probabilities and its hierarchy, without the log.

A model is a `Grid` or a `Tree`, which answer the same questions. A *context* is an interval of a grid, or a leaf of
a tree.
"""

from tricluster_cli.model.grid import Grid
from tricluster_cli.model.tree import Tree

Model = Grid | Tree

__all__ = ["Grid", "Model", "Tree"]
