"""Labels a log with a fitted model: one pass to place the vertices that are new, and one to write the rows."""
