"""The DuckDB file: its lock, its format, and every write and query."""
