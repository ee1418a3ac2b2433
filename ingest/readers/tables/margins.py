"""The empty columns to the left of a sheet's cells, which must make no difference."""

from collections.abc import Collection
from dataclasses import replace

from ingest.readers.tables.grid import Grid
from ingest.readers.tables.sheets import Row
from schemas.spelling import is_unexplained


def without_margin(grid: Grid) -> Grid:
    """Cut the empty columns off a whole sheet, and count them in its `margin`."""
    width = 0
    while width < len(grid.columns) - 1 and _is_empty(grid, width):
        width += 1
    if not width:
        return grid

    def cut(rows: list[Row]) -> list[Row]:
        return [(line, cells[width:]) for line, cells in rows]

    merged = [
        span._replace(left=span.left - width, right=span.right - width)
        for span in grid.merged
        if span.left >= width
    ]
    return replace(
        grid,
        headings=grid.headings[width:],
        columns=grid.columns[width:],
        above=cut(grid.above),
        irregular=cut(grid.irregular),
        merged=merged,
        margin=grid.margin + width,
    )


def counted_from_margin(names: Collection[str], margin: int) -> Collection[str]:
    """Restate a profile's positions, such as `#5`, for a sheet that has lost its margin."""
    return {f"#{int(name[1:]) - margin}" if is_unexplained(name) else name for name in names}


def _is_empty(grid: Grid, position: int) -> bool:
    if grid.headings[position] or any(grid.columns[position].categories):
        return False
    rows = (*grid.above, *grid.irregular)
    return not any(cells[position] for _, cells in rows if position < len(cells))
