"""Mending mistakes without erasing: voiding, settling and judging again."""
