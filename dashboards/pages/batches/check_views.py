"""A gear's checks, drawn against their limits."""

from collections.abc import Sequence

import numpy as np
from dash import dcc, html

from acceptance.parts.limits import Rule
from acceptance.verdicts.checks import Check, clause_text, limits_text
from dashboards.pages.control.alarm_list import series_url
from dashboards.toolkit.context import language, t
from dashboards.toolkit.plotting import AMBER, BLUE, GREEN, RED, axis_title, graph, rule
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import badge, card, facts, muted, precise, tone_of
from plant.control.series import SeriesKey
from schemas.characteristics import label_of
from schemas.units import WORD, scale, unit_label


def check_row(part: str, check: Check) -> Content:
    limit = check.limit
    key = SeriesKey(part, limit.name, limit.flank)
    name = key.text(language())
    notes = [
        clause_text(check.clause, language()),
        t("achieved_degree", degree=check.achieved_degree)
        if check.achieved_degree is not None
        else "",
        "" if check.decides or limit.rule is Rule.NONE else t("does_not_decide"),
        t("attempts.count", count=check.attempts) if check.remeasured else "",
    ]
    reason = [check.explain(language()), html.Br()] if check.is_notable else []
    amounts = [html.Strong(check.value_text(language())), muted(limits_text(limit, language()))]
    return html.Div(
        [
            html.Div(name if limit.unit == WORD else dcc.Link(name, href=series_url(key))),
            html.Div(amounts[:1] if limit.unit == WORD else amounts, className="amounts"),
            _bar(check),
            badge(check.outcome),
            muted([*reason, html.Small(" · ".join(filter(None, notes)))]),
        ],
        className="check",
    )


def _bar(check: Check) -> Content:
    """The value as a bar from zero, or as a mark where both limits are away from zero."""
    least, most, value = check.limit.min, check.limit.max, check.scaled_value
    if check.limit.unit == WORD or (least is None and most is None):
        return html.Div()
    from_zero = least is None or most is None or least <= 0 <= most
    ends = [side for side in (least, most, value, 0 if from_zero else None) if side is not None]
    margin = 0.15 * (max(ends) - min(ends) or 1)
    low, high = min(ends) - (margin if min(ends) else 0), max(ends) + margin

    def span(start: float, stop: float) -> dict[str, str]:
        left, right = sorted(100 * (each - low) / (high - low) for each in (start, stop))
        return {"left": f"{left:.1f}%", "width": f"{right - left:.1f}%"}

    allowed = span(low if least is None else least, high if most is None else most)
    limits = [html.Div(className="limit", style=span(s, s)) for s in (least, most) if s is not None]
    shown = f"{'fill' if from_zero else 'mark'} {tone_of(check.outcome)}"
    fill = html.Div(className=shown, style=span(0 if from_zero else value, value))
    return html.Div([html.Div(className="allowed", style=allowed), fill, *limits], className="bar")


def teeth_chart(check: Check, readings: Sequence[tuple[int, int]]) -> Content:
    """Each tooth against the tolerance and the next degree, with the mean and the spread."""
    limit, per_unit = check.limit, scale(check.limit.unit)
    values = np.array([value for _, value in readings]) / per_unit
    most, tooth_most = (limit.max or 0) / per_unit, (limit.tooth_max or 0) / per_unit
    least = limit.bounds[0]
    sizes = abs(values) if least is None else np.where(values < least, np.inf, values)
    colours = [BLUE if size <= most else AMBER if size <= tooth_most else RED for size in sizes]
    bars = {
        "type": "bar",
        "x": [str(tooth or "—") for tooth, _ in readings],
        "y": values,
        "text": [precise(value, 6) for value in values],
        "textposition": "inside",
        "insidetextanchor": "start",
        "marker": {"color": colours},
        "width": 0.45,
        "hoverinfo": "skip",
    }
    next_name = t("degree", degree=limit.tooth_degree) if limit.tooth_degree else t("one_tooth")
    lines = [(most, f"T = {precise(most, 6)}", AMBER if tooth_most > most else RED, "solid")]
    if tooth_most > most:
        lines.append((tooth_most, f"{next_name}: {precise(tooth_most, 6)}", RED, "dash"))
    signs = (1, -1) if min(values.min(), least or 0) < 0 else (1,)
    shapes = [
        rule(sign * y, name, colour, dash)
        for y, name, colour, dash in lines
        for sign in (signs if least is None else (1,))
    ]
    if least is not None:
        shapes.append(rule(least, t("tolerance_at", value=precise(least, 6)), RED))
    mean = rule(values.mean(), t("mean"), GREEN, "dot")
    mean["label"]["textposition"] = "start"
    reach = 1.18 * max(tooth_most, -(least or 0), abs(values).max())
    unit = unit_label(limit.unit, language())
    spread = precise(check.scaled_spread / per_unit, 6)
    if limit.spread_max:
        spread += f" ({t('spread_allowed', most=precise(limit.spread_max / per_unit, 6))})"
    flank = f", {t(f'common.{limit.flank}_flank')}" if limit.flank else ""
    return card(
        label_of(limit.name, language()) + flank,
        badge(check.outcome),
        graph(
            [bars],
            280,
            shapes=[*shapes, mean],
            xaxis=axis_title(t("tooth"), type="category", range=[-1, len(values)]),
            yaxis=axis_title(unit, range=[-reach if len(signs) > 1 else 0, reach], zeroline=True),
        ),
        facts(
            (t("mean"), f"{check.value_text(language())} ({limits_text(limit, language())})"),
            (t("spread"), spread),
        ),
    )
