import numpy as np
from numpy.typing import NDArray

from .model import Model

def bisect(
    model: Model, first_axis: int, second_axis: int, seed: int, passes: int
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]: ...
