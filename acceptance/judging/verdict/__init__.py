"""Stage 5: the sets that count become the checks, and decide each gear."""
