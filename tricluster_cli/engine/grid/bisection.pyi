import numpy as np
from numpy.typing import NDArray

from ..edges import Edges
from .model import Model

def pulls(
    edges: Edges, axis: int, own: NDArray[np.void], others: NDArray[np.void], weight: NDArray[np.float32]
) -> NDArray[np.float32]: ...
def bisect(model: Model, seed: int, passes: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]: ...
