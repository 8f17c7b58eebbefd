"""Parameter-free triclustering of temporal edge logs."""
