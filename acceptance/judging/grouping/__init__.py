"""Stage 3: readings are grouped into sets, and each set is held against its limit."""
