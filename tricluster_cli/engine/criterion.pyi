import numpy as np
from numpy.typing import NDArray

def evaluate(
    counts: NDArray[np.int64],
    masses: list[NDArray[np.int64]],
    sizes: list[NDArray[np.int64] | None],
    degrees: list[NDArray[np.int64] | None],
    catch_all: bool,
) -> float: ...
def catch_all_pays(vertices: int, clusters: int, largest: int) -> bool: ...
def axis_cost(degrees: NDArray[np.int64], grouped: bool) -> float: ...
