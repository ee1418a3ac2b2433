"""Whether the store still holds what was put in it."""
