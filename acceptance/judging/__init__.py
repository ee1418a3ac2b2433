"""Readings and limits in, checks and verdicts out: one pure, column-wise computation.

Begin at `judge.py`. The folders are its stages, in their order: `conversion`, `evidence`,
`grouping`, `history`, `verdict` and `asking`. All of them draw on `terms`, `trail` and `clock`.
`reliance` and `settling` look into a finished judgement.
"""
