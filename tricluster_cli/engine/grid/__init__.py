"""The kernels of the grid."""
