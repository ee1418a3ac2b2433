"""Encodings, numbers and dates, as people and machines write them."""
