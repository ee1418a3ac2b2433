"""The series and the chart that a page's address asks for."""

from dashboards.toolkit.context import store, t
from dashboards.toolkit.forms import integer_in
from dashboards.toolkit.registry import Query
from plant.control.series import REJECTS, Selection, Series, SeriesKey, parse_time
from plant.control.trends import SeriesRecord, Trend, list_series, series_record, study_series
from schemas.frames.readings import STATION_COLUMNS
from schemas.problems import refusal
from spc.scheme import KINDS

REJECTS_IN_URL = "rejects"


def record_of(query: Query, keys: list[SeriesKey] | None = None) -> SeriesRecord:
    """Load the series that the address asks for. `keys` are all the series, if already listed."""
    keys = keys or list_series(store())
    if not keys:
        raise refusal("control.no_points")
    present = query.get("values") == "present"
    return series_record(store(), _chosen_key(keys, query), present)


def trend_of(record: SeriesRecord, query: Query) -> Trend:
    """Study the gears that the address selects, on the chart that it asks for."""
    selection = selection_of(record.series, query)
    return study_series(
        record.series.select(selection),
        record.baseline_for(selection.machine),
        chart=_chosen_chart(record.series, query),
        subgroup_size=integer_in(query, "size", t("subgroup_size")),
        distribution=query.get("distribution", "auto"),
    )


def names_in(series: Series, column: str) -> dict[str, str]:
    """List a series' batches, machines or operators, as the choices of a filter."""
    return {name: name for name in sorted(series.points[column].unique()) if name}


def selection_of(series: Series, query: Query) -> Selection:
    """Read from the address which gears to show. A name that the series lacks is ignored."""

    def known_name(column: str) -> str | None:
        return names_in(series, column).get(query.get(column, ""))

    since = parse_time(query.get("since"))
    until = parse_time(query.get("until"), end_of_day=True)
    last = integer_in(query, "last", t("last_points"))
    return Selection(
        station={column: known_name(column) for column in STATION_COLUMNS},
        since=since,
        until=until,
        last=None if last is None else abs(last),
        batch=known_name("batch"),
    )


def _chosen_key(keys: list[SeriesKey], query: Query) -> SeriesKey:
    """Find the series nearest to the address, which may name another part's characteristic."""
    part = _nearest([key.part for key in keys], query.get("part", ""))
    if query.get("characteristic") == REJECTS_IN_URL:
        return SeriesKey(part, REJECTS)
    keys = [key for key in keys if key.part == part]
    characteristic = _nearest([key.characteristic for key in keys], query.get("characteristic", ""))
    flanks = [key.flank for key in keys if key.characteristic == characteristic]
    return SeriesKey(part, characteristic, _nearest(flanks, query.get("flank", "")))


def _nearest(names: list[str], wanted: str) -> str:
    """Take the wanted name, or else the same at some section, or else the first name."""
    if wanted in names:
        return wanted
    return next((name for name in names if name.startswith(f"{wanted} @")), names[0])


def _chosen_chart(series: Series, query: Query) -> str | None:
    """Take the kind of chart from the address, unless it does not suit the series."""
    chart = query.get("chart")
    if series.is_by_batch or chart == "p" or chart not in KINDS:
        return None
    return chart
