"""Klingelnberg's files: `.mew` holds the printed results, and `.mka` the traces."""
