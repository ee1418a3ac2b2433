"""Readings that only hold the place of a value, and so hold their gear. Begin at `kinds`."""
