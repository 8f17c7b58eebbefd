import numpy as np
from numpy.typing import NDArray

from .model import Model

def best_cuts(
    model: Model, axis: int, intervals: NDArray[np.int64]
) -> tuple[NDArray[np.int32], NDArray[np.float64]]: ...
