"""Delimited text, JSON and typed tables: bytes as rows with named columns."""
