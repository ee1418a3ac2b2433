"""The vocabulary: characteristics, units, parts, readings and coded problems."""
