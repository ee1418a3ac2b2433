"""Runs the command line, for `python -m gearqa`."""

from gearqa.cli import main

main()
