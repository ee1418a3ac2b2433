"""The series and the chart that a page's address asks for."""

from typing import Any

from dashboards.toolkit.context import store, t
from dashboards.toolkit.forms import integer_in
from dashboards.toolkit.registry import Query
from plant.control.series import REJECTS, Selection, Series, SeriesKey, parse_time
from plant.control.trends import SeriesRecord, Trend, list_series, series_record, study_series
from schemas.problems import refusal
from spc.scheme import KINDS

REJECTS_IN_URL = "rejects"


def record_of(query: Query, keys: list[SeriesKey] | None = None) -> SeriesRecord:
    if not (keys := keys or list_series(store())):
        raise refusal("control.no_points")
    return series_record(store(), _chosen_key(keys, query), query.get("values") == "present")


def trend_of(record: SeriesRecord, query: Query) -> Trend:
    selection = selection_of(record.series, query)
    settings = _settings(record.series.key, query)
    return study_series(
        record.series.select(selection), record.baseline_for(selection.machine), **settings
    )


def names_in(series: Series, column: str) -> dict[str, str]:
    return {name: name for name in sorted(series.points[column].unique()) if name}


def selection_of(series: Series, query: Query) -> Selection:
    machine, operator, batch = (
        names_in(series, name).get(query.get(name, "")) for name in ("machine", "operator", "batch")
    )
    since, until = parse_time(query.get("since")), parse_time(query.get("until"), True)
    last = integer_in(query, "last", t("last_points"))
    return Selection(machine, operator, since, until, last and abs(last), batch)


def _chosen_key(keys: list[SeriesKey], query: Query) -> SeriesKey:
    """The nearest series to the URL's, which may still name another part's characteristic."""
    for field in SeriesKey._fields:
        if field == "characteristic" and query.get(field) == REJECTS_IN_URL:
            return SeriesKey(keys[0].part, REJECTS)
        wanted = query.get(field, "")
        own = [getattr(key, field) for key in keys]
        at_sections = (name for name in own if name.startswith(f"{wanted} @"))
        wanted = wanted if wanted in own else next(at_sections, own[0])
        keys = [key for key in keys if getattr(key, field) == wanted]
    return keys[0]


def _settings(key: SeriesKey, query: Query) -> dict[str, Any]:
    chart = query.get("chart")
    return {
        "chart": chart if chart in KINDS and chart != "p" and key.characteristic else None,
        "subgroup_size": integer_in(query, "size", t("subgroup_size")),
        "distribution": query.get("distribution", "auto"),
    }
