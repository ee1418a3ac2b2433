"""Mapping profiles: what one says, and reading a file through it."""
