"""What a bench remembers from one page and one day to the next. `assets/station.js` writes it."""

from urllib.parse import parse_qsl

from flask import request

from dashboards.toolkit.registry import Query

_COOKIE = "gearqa_station"


def remembered(query: Query) -> Query:
    """The address outranks the memory. Only the unit carries over to another part."""
    known = dict(parse_qsl(request.cookies.get(_COOKIE, "")))
    if query.get("part", known.get("part")) != known.get("part"):
        known = {name: known[name] for name in known.keys() & {"unit"}}
    return {**known, **query}
