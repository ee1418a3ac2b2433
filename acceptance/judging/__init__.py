"""Readings and limits in, checks and verdicts out: one pure, column-wise computation.

Begin at `judge.py`. The folders are its stages, in their order: `conversion`, `evidence`,
`grouping`, `history` and `verdict`. All of them draw on `terms`, `trail` and `clock`. `reliance`
and `settling` ask questions of a finished judgement.
"""
