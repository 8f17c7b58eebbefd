import numpy as np
from numpy.typing import NDArray

from .model import Model

def slide(model: Model, axis: int, seed: int = 0, temperature: float = 0, patience: float = ...) -> float: ...
def best_cuts(
    model: Model, axis: int, intervals: NDArray[np.int64]
) -> tuple[NDArray[np.int32], NDArray[np.float64]]: ...
