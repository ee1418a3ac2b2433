"""Checks and verdicts, batches with what was decided of them, and issued reports."""
