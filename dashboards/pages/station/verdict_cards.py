"""An upload's verdicts, large enough to read from across the bench."""

from collections.abc import Sequence

from dash import dcc, html

from acceptance.verdicts.gears import Gear
from acceptance.verdicts.outcomes import VERDICTS
from dashboards.toolkit.context import language, t, url
from dashboards.toolkit.forms import Receipt
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import (
    badge,
    button_link,
    card,
    gear_url,
    muted,
    problem_list,
    tone_of,
)
from plant.upload.storing import Upload
from schemas.readings import GEAR_KEY

_CARDS = 60
_NAMED_GEARS = 5
_BATCH_LINKS = 8


def upload_card(upload: Upload, *more_links: Content) -> Content:
    verdicts = upload.verdicts
    counts = [
        html.Div([html.Strong(count), badge(verdict, large=True)], className=f"count {verdict}")
        for verdict, count in reversed(verdicts.states.items())
        if count
    ]
    shown = verdicts.take((-verdicts.severity).argsort(kind="stable")[:_CARDS])
    gears = sorted(shown, key=lambda gear: -VERDICTS.index(gear.verdict))
    batches = verdicts.gear_table[["part", "batch"]].drop_duplicates().head(_BATCH_LINKS)
    links = [
        button_link(f"{part} · {batch}", url("/batch", part=part, batch=batch))
        for part, batch in batches.itertuples(index=False)
    ]
    return card(
        upload.file,
        html.Div(counts, className="counts") if len(verdicts) > 1 else None,
        problem_list(upload.warnings, "open"),
        html.Div([_gear_card(gear) for gear in gears], className="gear-cards"),
        muted(t("more_gears", count=len(verdicts) - _CARDS)) if len(verdicts) > _CARDS else None,
        html.Div([*more_links, *links], className="row"),
    )


def attempts_text(gear: Gear) -> str:
    return f"{t('remeasured')}, {t('attempts.count', count=gear.attempts)}"


def _gear_card(gear: Gear) -> Content:
    return dcc.Link(
        [
            badge(gear.state, large=True),
            html.Strong(gear.serial, className="serial"),
            muted(f"{gear.part} · {gear.batch}" + f" · {attempts_text(gear)}" * gear.remeasured),
            *(html.P(remark) for remark in gear.remarks(language())),
        ],
        href=gear_url(gear.part, gear.batch, gear.serial),
        className=f"gear-card {tone_of(gear.verdict)}",
    )


def receipt_for(uploads: Sequence[Upload]) -> Receipt:
    """Names the gears that are not accepted, the worst first."""
    gears: list[Gear] = []
    not_accepted = 0
    for verdicts in (upload.verdicts for upload in uploads):
        gears += verdicts.take((-verdicts.severity).argsort(kind="stable")[:_NAMED_GEARS])
        not_accepted += len(verdicts) - verdicts.counts.get("accepted", 0)
    if not gears:
        return Receipt()
    gears.sort(key=lambda gear: -VERDICTS.index(gear.verdict))
    lines = [_verdict_line(gear) for gear in gears[:_NAMED_GEARS] if gear.verdict != "accepted"]
    if not_accepted > len(lines):
        lines.append(t("delivery.more_not_accepted", count=not_accepted - len(lines)))
    worst = gears[0]
    address = url("/batch", part=worst.part, batch=worst.batch)
    return Receipt(lines, tone_of(worst.verdict) if lines else "plain", address)


def _verdict_line(gear: Gear) -> str:
    named = {name: getattr(gear, name) for name in GEAR_KEY}
    return t("delivery.gear_verdict", **named, verdict=t(f"common.{gear.state}"))
