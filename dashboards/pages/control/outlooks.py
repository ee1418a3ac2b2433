"""Every characteristic's capability and drift, of which the overview shows only the worst."""

from flask import current_app

from dashboards.pages.control.alarm_list import series_url
from dashboards.toolkit.context import language, t
from dashboards.toolkit.grid import Column, Row, grid
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import card, notice, title
from plant.control.overview import RECENT_GEARS, Outlook, Overview
from spc.noise import falls_short

NEAR_GEARS = 500  # a forecast further off than this needs no attention yet
_CAPABLE = 1.33


@page("/capability", "spc")
def capability(query: Query) -> Content:
    survey, by_drift = remembered_survey(), "drifting" in query
    outlooks = survey.outlooks
    columns = [
        Column("part", t("part")),
        Column("characteristic", t("characteristic")),
        Column("ppk", "Ppk", "number", None if by_drift else "asc"),
        Column("gears", t("gears"), "number"),
        Column("left", t("gears_until_tolerance"), "number"),
    ]
    rows = list(map(_row, drifting_of(outlooks) if by_drift else outlooks))
    heading = t("drifting" if by_drift else "capability")
    return [
        title(heading, under=t("capability_hint", gears=RECENT_GEARS)),
        pending_notice(survey),
        card(None, grid("capability", columns, rows)),
    ]


def remembered_survey() -> Overview:
    return current_app.extensions["surveyor"].survey()


def pending_notice(survey: Overview) -> Content:
    words = survey.pending and t("outlooks_pending", step=survey.pending)
    return notice(words, "open") if words else None


def drifting_of(outlooks: list[Outlook]) -> list[Outlook]:
    """The nearest to its limit first."""
    left = [(each.forecast.to_limit.estimate, each) for each in outlooks if each.forecast.to_limit]
    return [each for gears, each in sorted(left, key=lambda pair: pair[0]) if gears < NEAR_GEARS]


def tone_of_index(ppk: float) -> str:
    return "bad" if falls_short(ppk, 1) else "open" if falls_short(ppk, _CAPABLE) else "good"


def _row(outlook: Outlook) -> Row:
    key, ppk, left = outlook.key, outlook.capability.ppk, outlook.forecast.to_limit
    return {
        "part": key.part,
        "characteristic": key.text(language(), brief=True),
        "characteristic_url": series_url(key),
        "ppk": ppk and round(ppk.value, 2),
        "ppk_tone": ppk and tone_of_index(ppk.value),
        "gears": outlook.capability.count,
        "left": left and round(left.estimate),
    }
