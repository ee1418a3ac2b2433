"""The pandera model of each table that crosses a package's border.

Begin at `readings`; `gears`, `checks` and `points` hold the other tables. A signature names a table
by its alias, such as `Readings`: a `DataFrame` with its model attached. A table may have more
columns than its model names.
"""
