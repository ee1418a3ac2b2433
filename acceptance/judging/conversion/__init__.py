"""Stage 1: sizes, units and names become what each gear's revision understands."""
