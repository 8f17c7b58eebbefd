"""One fit, from a log to a result: joins reading, the search and the results."""
