"""From a file's bytes to stored verdicts: read, validate, judge, store."""
