"""The form for what is judged by eye or read from a gauge."""

import re
import threading
from contextlib import suppress
from datetime import datetime

from dash import html
from flask import current_app, request

from acceptance.parts.limits import DRAWING
from acceptance.parts.specification import Specification
from acceptance.verdicts.gears import Gear
from dashboards.pages.station import entry_rows
from dashboards.pages.station.entry_rows import FORM, Layout, label_of_field
from dashboards.pages.station.last_entries import last_entries_card, with_last_entries
from dashboards.pages.station.memory import remembered
from dashboards.pages.station.verdict_cards import receipt_for, upload_card
from dashboards.toolkit.context import may, store, t
from dashboards.toolkit.forms import (
    Refusal,
    Values,
    action,
    actor,
    choice_filter,
    filled,
    filters,
    text_filter,
)
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import button_link, empty_state, folded, muted, notice, title
from dashboards.web.known_gear import about, stored_gear
from dashboards.web.uploading import take_in
from ingest.options import ReadOptions
from plant.look_up.batches import list_batches
from plant.setup.parts import list_parts
from plant.upload.entries import Typed, entry_file
from plant.upload.storing import Upload
from schemas.characteristics import is_per_flank
from schemas.frames.readings import GEAR_KEY
from schemas.problems import InputError, Problem, refusal

_FIRST_TEETH = ("1", "2", "3")
_MOST_TEETH = 12
_REMEMBERED_SENDINGS = 10_000
_remembering = threading.Lock()


@page("/entry", "station", "inspector")
def entry(query: Query) -> Content:
    parts, own = list_parts(store()), remembered(query)
    to_files = button_link(t("station_title"), "/station")
    if not parts:
        new = button_link(t("new_part"), "/part") if may("engineer") else None
        return [
            title(t("entry_title"), to_files),
            empty_state(t("no_parts"), t("no_parts_hint"), new),
        ]
    part = parts.get(own.get("part", "")) or (
        next(iter(parts.values())) if len(parts) == 1 else None
    )
    choice = choice_filter(
        "part", t("part"), {name: name for name in parts}, part.part if part else None
    )
    if part is None:
        return [title(t("entry_title"), to_files), filters(choice), muted(t("station.choose_part"))]
    gear = stored_gear(part.part, own.get("batch", ""), own["serial"]) if "serial" in own else None
    layout = _layout(query, own, gear)
    return html.Div(
        [
            html.Div(
                [html.H1(t("entry_title")), _filters(choice, part, layout), to_files],
                className="title",
            ),
            _form(part, own, layout, gear),
            last_entries_card(),
        ],
        className="entry",
    )


@action(FORM.name, "inspector", overlaps=True)
def store_entry(values: Values, query: Query) -> Content:
    gear = [filled(values, name, t(name)) for name in GEAR_KEY]
    if not (typed := entry_rows.typed_values(values)):
        raise refusal("pages.nothing_entered")
    for field, one in typed.items():
        if slip := entry_rows.slip_in(one):
            raise Refusal([Problem(slip, file=label_of_field(field), value=values[field])], field)
    now = _first_received(gear, list(typed.values()))
    try:
        file = entry_file(gear, typed.values(), actor(values), now)
        upload = take_in(file, ReadOptions(), actor(values))
    except InputError as error:
        # The person knows a line of the file by the label of its box.
        fields = [dict(enumerate(typed, 2)).get(each.line or 0) for each in error.problems]
        problems = [
            Problem(each.code, each.params, field and label_of_field(field), value=each.value)
            for each, field in zip(error.problems, fields, strict=True)
        ]
        raise Refusal(problems, fields[0]) from error
    with_last_entries(receipt_for([upload])).send()
    return [upload_card(upload, heading=False), _new_batch_notice(upload)]


def _new_batch_notice(upload: Upload) -> Content:
    """A serial that was scanned into the wrong box shows as a new batch."""
    part, batch = upload.verdicts.gear_table[["part", "batch"]].iloc[0]
    with suppress(InputError):
        if [each.gears for each in list_batches(store(), part, batch)] == [1]:
            return notice(t("station.first_of_batch", batch=batch), "open")
    return None


def _layout(query: Query, own: Query, gear: Gear | None) -> Layout:
    """A gear that was begun with no flanks must be finished so."""
    flanks = own.get("flanks")
    if gear and (
        begun := [each.flank for each in gear.checks if is_per_flank(each.characteristic)]
    ):
        flanks = query.get("flanks", "named" if any(begun) else "unnamed")
    spans = re.findall(r"([1-9][0-9]{0,3})(?: ?[-–] ?([0-9]{1,4}))?", own.get("teeth", ""))
    every = (n for first, last in spans for n in range(int(first), int(last or first) + 1))
    teeth = list(map(str, dict.fromkeys(every)))
    unit = own.get("unit", "") if own.get("unit") in ("um", "mm", "in") else ""
    return Layout(teeth[:_MOST_TEETH] or _FIRST_TEETH, unit, flanks != "unnamed")


def _settings(layout: Layout) -> dict[str, str]:
    flanks = "named" if layout.has_flanks else "unnamed"
    return {"teeth": " ".join(layout.teeth), "unit": layout.unit or "own", "flanks": flanks}


def _filters(choice: Content, part: Specification, layout: Layout) -> Content:
    shown = _settings(layout)
    units = {name: t(f"station.said_{name}") for name in ("own", "um", "mm", "in")}
    flanks = {name: t(f"station.flanks_{name}") for name in ("named", "unnamed")}
    of_flanks = [
        text_filter("teeth", t("station.teeth"), shown),
        choice_filter("flanks", t("station.flanks"), flanks, shown["flanks"]),
    ] * any(is_per_flank(limit.characteristic) for limit in part.limits)
    return filters(
        choice, *of_flanks, choice_filter("unit", t("station.typed_in"), units, shown["unit"])
    )


def _form(part: Specification, own: Query, layout: Layout, gear: Gear | None) -> Content:
    limits = list(dict.fromkeys(entry_rows.limits_by_flank(part, layout)))
    due = entry_rows.shortest_way(limits, gear.unmet if gear else part.requirements)
    if gear:
        not_passed = {(c.characteristic, c.limit.flank) for c in gear.checks if not c.passed}
        due = [
            each
            for each in limits
            if each in due or (each.decides and {(each.characteristic, each.flank)} & not_passed)
        ]
    # What one gear lacks says nothing of what this bench measures.
    memory = None if gear else f"{part.part} {part.revision}"
    rows = {limit: entry_rows.row(limit, layout, limit in due, memory) for limit in limits}
    further = [limit for limit in limits if limit.decides and limit not in due]
    others = [rows[limit] for limit in limits if not limit.decides]
    return FORM.around(
        t("judge_and_store"),
        *(
            FORM.hidden(name, said)
            for name, said in {"part": part.part, **_settings(layout)}.items()
        ),
        html.Div(FORM.signature(), className="named optional") if FORM.signature() else None,
        html.Div(FORM.text("batch", t("batch"), own.get("batch", "")), className="named needed"),
        html.Div(FORM.text("serial", t("serial"), own.get("serial", "")), className="named needed"),
        html.P(t("entry_hint"), className="muted hint"),
        html.P(t("station.after_refusal"), className="notice bad after-refusal"),
        html.P(id="known-gear", className="notice open", role="alert"),
        *(rows[limit] for limit in due),
        *(rows[limit] for limit in sorted(further, key=lambda limit: limit.clause != DRAWING)),
        folded(t("station.not_deciding"), *others) if others else None,
        judges=t("entry_title"),
        per_gear=("serial", *(f for limit in limits for f in entry_rows.fields_of(limit, layout))),
    )


def _first_received(gear: list[str], typed: list[Typed]) -> datetime:
    """An entry that is sent again keeps its time, so it is the same file and is stored once."""
    sending = request.headers.get("X-Gearqa-Sending", "")[:64]
    times: dict[str, datetime] = current_app.extensions.setdefault("entry_times", {})
    if sending not in times and "X-Gearqa-Told" not in request.headers:
        _refuse_unwitting_remeasurement(gear, typed)
    now = datetime.now().astimezone()
    with _remembering:
        if len(times) > _REMEMBERED_SENDINGS:
            del times[next(iter(times))]
        return times.setdefault(sending, now) if sending else now


def _refuse_unwitting_remeasurement(gear: list[str], typed: list[Typed]) -> None:
    """A mistyped serial could otherwise clear another gear's failure."""
    known = stored_gear(*gear)
    measured = {check.characteristic for check in known.checks} if known else set()
    if known and measured & {each.characteristic for each in typed}:
        raise Refusal([Problem("station.measured_before", about(known))], "serial", told=True)
