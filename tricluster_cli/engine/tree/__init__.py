"""The kernels of the tree of changes."""
