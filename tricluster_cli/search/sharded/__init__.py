"""The same search, on edges that are kept in shards."""
