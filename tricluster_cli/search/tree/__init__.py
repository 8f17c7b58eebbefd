"""The search for the best tree of changes: its walker, its starts and its neighbourhoods."""
