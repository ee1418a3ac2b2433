"""The answer to "may it ship?", in letters to read from across the bench."""

from collections.abc import Mapping, Sequence

from dash import dcc, html

from acceptance.batches.standing import ANSWERS, Standing
from acceptance.verdicts.gears import Gear
from dashboards.toolkit.context import language, t
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import gear_url, marked, muted, standing_badge, standing_tone

_MOST_ANSWERS = 12
_MOST_NAMED = 20


def standing_banner(standing: Standing) -> Content:
    """Draw a gear's or a batch's standing with its reason, to head its page."""
    content = [standing_badge(standing, large=True), html.P(standing.reason(language()))]
    return html.Div(content, className=f"standing {standing_tone(standing)}", role="status")


def scan_answer(serial: str, gears: Sequence[Gear]) -> Content:
    """Answer for a scanned serial, from all the gears that have it.

    Where there are several, the large letters say so, and never that one of them may ship.
    """
    if not gears:
        return _warning(t("standing.unknown_serial"), t("standing.no_such_serial", serial=serial))
    if len(gears) == 1:
        return _scanned_gear(gears[0], "scan")
    worst_first = sorted(gears, key=lambda gear: -ANSWERS.index(gear.standing.answer))
    answers = [_scanned_gear(gear) for gear in worst_first[:_MOST_ANSWERS]]
    more = len(gears) - len(answers)
    content = [
        _warning(t("standing.which_batch"), t("standing.several", serial=serial, count=len(gears))),
        html.Div(answers, className="gear-cards"),
        muted(t("more_gears", count=more)) if more else None,
    ]
    return html.Div(content, className="stack")


def left_out_text(left_out: Mapping[str, Standing]) -> str:
    """Name the gears that a release leaves out, or give "" if there are none."""
    if not left_out:
        return ""
    serials = list(left_out)[:_MOST_NAMED]
    if len(left_out) > _MOST_NAMED:
        serials.append("…")
    return t("standing.left_out", count=len(left_out), serials=", ".join(serials))


def _warning(words: str, explanation: str) -> Content:
    content = [marked(words, "open", large=True), html.P(explanation)]
    return html.Div(content, className="standing scan open")


def _scanned_gear(gear: Gear, size: str = "") -> Content:
    standing = gear.standing
    return dcc.Link(
        [
            standing_badge(standing, large=True),
            html.P(standing.reason(language())),
            html.P([html.Strong(gear.serial), f" · {gear.part} · {gear.batch}"], className="whose"),
        ],
        href=gear_url(gear.part, gear.batch, gear.serial),
        className=f"standing {size} {standing_tone(standing)}",
    )
