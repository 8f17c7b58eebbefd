from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..coupling import Coupling
from ..edges import Edges
from .model import Model

def sweep(
    model: Model, axis: int, seed: int, temperature: float = 0, passes: int = 1, coupling: Coupling | None = None
) -> int: ...

class Sweeper:
    def __init__(self, model: Model, axis: int, seed: int, temperature: float, coupling: Coupling | None) -> None: ...
    def propose(
        self, shards: Iterable[Edges], margin: NDArray[np.float32]
    ) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.int64]]: ...
