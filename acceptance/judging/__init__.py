"""Readings and limits in, checks and verdicts out: one pure, column-wise computation."""
