"""Uploads with their files, gears with their names, and readings."""
