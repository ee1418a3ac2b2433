"""Stage 6: the doubts that no answer has settled hold their gears. Begin at `holding`."""
