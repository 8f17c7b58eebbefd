"""Text and numbers as times on an axis."""
