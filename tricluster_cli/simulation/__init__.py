"""Logs drawn at random: the paper's artificial graphs, and twins of a fitted model. Each comes in batches of rows."""

# Fixed, because a seed's rows depend on it.
BATCH_ROWS = 1 << 20
