"""Backlash and the final drive."""
