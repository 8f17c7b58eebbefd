"""The search for the best triclustering: starts, neighbourhoods, budget and executors."""

SEARCH_THREADS = "tricluster-search"  # how their names begin
