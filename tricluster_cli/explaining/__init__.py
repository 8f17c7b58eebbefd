"""A result in words: names, contrasts, changes and advice."""
