"""From the text that a reader gives to validated readings. Begin at `clean_file`."""
