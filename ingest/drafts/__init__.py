"""First guesses from a file, of its profile and of its part, for a person to correct."""
