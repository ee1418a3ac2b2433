"""The vocabulary: characteristics, units, parts, readings, problems and their wording."""
