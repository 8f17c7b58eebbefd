"""Batches of rows as ranked distinct edges."""
