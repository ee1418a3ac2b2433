"""The functions that `gearqa` exports, by topic."""
