"""Batches, down to one gear."""
