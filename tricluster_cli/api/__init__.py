"""The public Python API: a thin face over the data and functions below it."""
