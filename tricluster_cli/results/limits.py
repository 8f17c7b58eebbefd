"""The search's own limits, which bound its memory whatever the caps. A model that meets one may lack detail."""

from __future__ import annotations

import math

from tricluster_cli.model import Model, Tree
from tricluster_cli.search.problem import MOST_CHANGES

_NEAR = 0.9  # the search ends on merges, so a model that the limit held back is a little under it


def limits_met(model: Model, cells: int) -> dict[str, int]:
    """Each limit that the model has come near, by what it counts. `cells` is that on the cells."""
    shape = model.shape
    sizes = {
        "cells": (math.prod(shape[:2] if isinstance(model, Tree) else shape), cells),
        "clusters": (max(shape[:2]), math.isqrt(cells)),
        "changes": (model.changes.size, MOST_CHANGES),
    }
    return {name: limit for name, (size, limit) in sizes.items() if size >= _NEAR * limit}
