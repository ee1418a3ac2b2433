"""Stored readings and verdicts as files for other programs."""
