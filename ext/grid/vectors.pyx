"""Chooses the instruction set at run time. Every path gives the same results."""

import os


def available():
    """The paths that this processor can run, widest first."""
    return [name for name in ("avx512", "avx2", "portable") if find(name.encode()) != NULL]


def use(str name):
    global kernels
    if name not in available():
        raise ValueError(f"this processor has no {name} path")
    kernels = find(name.encode())


use(os.environ["TRICLUSTER_VECTORS"] if os.environ.get("TRICLUSTER_VECTORS") in available() else available()[0])
