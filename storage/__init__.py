"""Rows in and out of the DuckDB file. Nothing here judges, charts or renders."""

from schemas.messages import add_wording

add_wording(__file__)
