"""An upload's verdicts: rejects as cards to read from across the bench, and the rest in lines."""

from collections.abc import Iterator, Sequence

import numpy as np
from dash import dcc, html

from acceptance.parts.limits import requirements_from_json
from acceptance.verdicts.gears import Gear, Verdicts
from acceptance.verdicts.outcomes import ACCEPTED, REJECTED, VERDICTS
from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Receipt
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import (
    badge,
    batch_url,
    button_link,
    card,
    entry_link,
    gear_url,
    marked,
    muted,
    problem_list,
    tone_of,
)
from plant.upload.storing import Upload
from schemas.columns import Array
from schemas.frames.readings import GEAR_KEY

_REJECT_CARDS, _OTHER_CARDS = 24, 6
_SERIALS_IN_A_LINE = 200
_NAMED_GEARS = 5
_BATCH_LINKS = 8


def upload_card(upload: Upload, *more_links: Content, heading: bool = True) -> Content:
    verdicts = upload.verdicts
    # One that is held by a doubt, or has nothing measured, has its own reason to give.
    has_card = ~verdicts.passed_so_far | (verdicts.gear_table.verdict == REJECTED).to_numpy()
    has_card |= len(verdicts) == 1
    carded = np.flatnonzero(has_card)
    worst_first = carded[(-verdicts.severity[carded]).argsort(kind="stable")]
    most = min(_REJECT_CARDS, verdicts.counts[REJECTED] + _OTHER_CARDS)
    gears = sorted(verdicts.take(worst_first[:most]), key=lambda g: -VERDICTS.index(g.verdict))
    counts = [
        html.Div([html.Strong(count), badge(verdict, large=True)], className=f"count {verdict}")
        for verdict, count in reversed(verdicts.take(carded).states.items())
        if count
    ]
    batches = verdicts.gear_table[["part", "batch"]].drop_duplicates().head(_BATCH_LINKS)
    links = [
        button_link(f"{part} · {batch}", batch_url(part, batch))
        for part, batch in batches.itertuples(index=False)
    ]
    if len(verdicts) == 1 and gears[0].unmet and gears[0].verdict != REJECTED:
        links.insert(0, entry_link(gears[0].part, gears[0].batch, gears[0].serial))
    return card(
        upload.file if heading else None,
        html.Div(counts, className="counts") if len(carded) > 1 else None,
        html.Div([_gear_card(gear) for gear in gears], className="gear-cards") if gears else None,
        muted(t("more_gears", count=len(carded) - most)) if len(carded) > most else None,
        *_lines(verdicts, ~has_card),
        problem_list(upload.warnings, "open"),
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


def _lines(verdicts: Verdicts, chosen: Array) -> Iterator[Content]:
    """One for the accepted gears, and one for each list of what is still to measure."""
    gears = verdicts.gear_table.assign(is_notable=verdicts.is_notable)[chosen]
    groups = gears.groupby(["verdict", "missing"], observed=True)
    for (verdict, missing), own in sorted(groups, key=lambda group: group[0][0] == ACCEPTED):
        what = "; ".join(each.text(language()) for each in requirements_from_json(missing))
        notable = int(own.is_notable.sum())
        said = [
            marked(t("station.accepted_count", count=len(own)), "good")
            if verdict == ACCEPTED
            else marked(t("station.passed_here", count=len(own)), "open"),
            *[html.Span(t("checks.still_to_measure", what=what))] * bool(what),
            *[muted(t("station.with_remarks", count=notable))] * bool(notable),
        ]
        serials = [
            dcc.Link(
                gear.serial + " *" * gear.is_notable,
                href=gear_url(gear.part, gear.batch, gear.serial),
            )
            for gear in own.head(_SERIALS_IN_A_LINE).itertuples()
        ]
        more = ["…"] * (len(own) > _SERIALS_IN_A_LINE)
        content = [html.Summary(said), html.P([*serials, *more], className="row")]
        yield html.Details(content, className=f"gear-line {verdict}")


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
    return Receipt(
        lines, tone_of(worst.verdict) if lines else "plain", batch_url(worst.part, worst.batch)
    )


def _verdict_line(gear: Gear) -> str:
    named = {name: getattr(gear, name) for name in GEAR_KEY}
    return t("delivery.gear_verdict", **named, verdict=t(f"common.{gear.state}"))
