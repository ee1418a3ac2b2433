"""What users define in TOML files: the keys of a part, and how any such file is read."""
