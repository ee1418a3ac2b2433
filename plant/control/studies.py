"""A control chart of a plain table."""

from typing import Any

from ingest.readers.plain_table import PlainTable
from schemas.columns import Array
from schemas.problems import refusal
from spc.analysis import study_values
from spc.noise import comparable
from spc.scheme import Counts, Data, Scheme
from spc.study import Study
from spc.subgroups import subgroups_by_label, subgroups_of_size


def study_column(
    table: PlainTable,
    column: str,
    scheme: Scheme,
    subgroup: str | None,
    subgroup_size: int | None,
    size: str | None,
    **settings: Any,
) -> Study:
    """`settings` are those of `spc.analysis.study_values`."""
    values = table.numbers(column)
    data = _chart_data(table, values, scheme.chart, subgroup, subgroup_size, size)
    return study_values(values, data, scheme, **settings)


def _chart_data(
    table: PlainTable,
    values: Array,
    chart: str,
    subgroup: str | None,
    subgroup_size: int | None,
    size: str | None,
) -> Data:
    if chart == "p" and (size := size or next(filter(table.has, ("size", "n")), None)):
        return Counts(values, table.numbers(size))
    if chart == "individuals" or not (subgroup or subgroup_size):
        if chart == "p":
            raise refusal("control.needs_sizes")
        return values
    if subgroup:
        groups = subgroups_by_label(values, table.texts(subgroup))
    else:
        groups = subgroups_of_size(values, subgroup_size or 1)
    if chart == "p":
        return Counts(comparable(groups.means * groups.sizes), groups.sizes.astype(float))
    return groups
