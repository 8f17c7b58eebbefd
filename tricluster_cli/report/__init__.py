"""One self-contained HTML page for exploring a result. The page itself is in assets/."""
