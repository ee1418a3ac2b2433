"""Stage 4: which of a gear's sets counts, which failures stand, and which passes have lapsed."""
