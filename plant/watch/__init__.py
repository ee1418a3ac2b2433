"""A watched folder, and the logs that machines write there all shift."""
