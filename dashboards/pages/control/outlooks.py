"""Every characteristic's capability and drift, of which the overview shows only the worst."""

from flask import current_app

from dashboards.pages.control.alarm_list import series_url
from dashboards.toolkit.context import language, t
from dashboards.toolkit.grid import Column, Row, grid
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import card, marked, notice, title
from plant.control.overview import RECENT_GEARS, Outlook, Overview
from spc.capability import Capability
from spc.noise import falls_short


@page("/capability", "spc")
def capability(query: Query) -> Content:
    survey, by_drift = remembered_survey(), "drifting" in query
    outlooks, drifting = survey.outlooks, survey.drifting
    nearing = {each.key for each in drifting}
    columns = [
        Column("part", t("part")),
        Column("characteristic", t("characteristic")),
        Column("ppk", "Ppk", "number", None if by_drift else "asc"),
        Column("target", t("papers.target"), "number"),
        Column("gears", t("gears"), "number"),
        Column("left", t("gears_until_tolerance"), "number"),
        Column("doubts", t("doubts"), "text"),
    ]
    rows = [_row(each, each.key in nearing) for each in (drifting if by_drift else outlooks)]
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


def rating_mark(result: Capability, words: str) -> Content:
    return marked(words, _tone(result))


def doubts_of(result: Capability) -> str:
    return " ".join(each.message(language()) for each in result.reservations)


def _tone(result: Capability) -> str:
    is_bad = result.ppk and falls_short(result.ppk.value, 1)
    return "good" if result.rating == "capable" else "bad" if is_bad else "open"


def _row(outlook: Outlook, is_drifting: bool) -> Row:
    key, ppk, left = outlook.key, outlook.capability.ppk, outlook.forecast.to_limit
    return {
        "part": key.part,
        "characteristic": key.text(language(), brief=True),
        "characteristic_url": series_url(key),
        "ppk": ppk and round(ppk.value, 2),
        "ppk_tone": ppk and _tone(outlook.capability),
        "target": outlook.capability.target,
        "doubts": doubts_of(outlook.capability),
        "gears": outlook.capability.count,
        "left": round(left.estimate) if left and is_drifting else None,
    }
