"""A model as integers: its counts, its probabilities and its hierarchy, without the log."""
