"""The search for the best triclustering: starts, neighbourhoods, budget and executors."""
