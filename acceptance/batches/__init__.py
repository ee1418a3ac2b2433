"""Batches: sampling tables, plans, and a lot's verdict."""
