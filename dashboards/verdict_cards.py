"""An upload's verdicts, large enough to read from across the bench."""

from dash import dcc, html

from acceptance.outcomes import VERDICTS
from acceptance.verdicts import Gear
from dashboards.context import language, t, url
from dashboards.registry import Content
from dashboards.widgets import badge, button_link, card, gear_url, muted, problem_list, tone_of
from ingest.storing import Upload

_CARDS = 60
_BATCH_LINKS = 8


def upload_card(upload: Upload) -> Content:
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
        html.Div(links, className="row"),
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
