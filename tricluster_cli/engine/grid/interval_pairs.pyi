from .pairs import Pairs

class IntervalPairs(Pairs):
    cyclic: bool
