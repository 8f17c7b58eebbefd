import numpy as np
from numpy.typing import NDArray

from ..coupling import Coupling
from .model import Model

class MoveCosts:
    def __init__(self, model: Model, axis: int, coupling: Coupling | None = None) -> None: ...
    def of(self, vertex: int) -> NDArray[np.float64]: ...
    def averages(self) -> NDArray[np.float64]: ...
