"""Stage 2: what follows from the readings is added, and what says nothing is dropped."""
