"""Batches: their counts, sampling plans and scrap, and a lot's verdict."""
