"""The pandera model of each table that crosses a package's border.

A signature names a table by its alias, such as `Readings`: a `DataFrame` with its model attached.
"""
