"""Questions: listing them, answering them, and raising one outside an upload."""
