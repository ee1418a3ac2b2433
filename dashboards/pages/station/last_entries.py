"""The last hand entries, and the withdrawal of one."""

from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from time import monotonic
from typing import Any

from dash import dcc, html

from acceptance.verdicts.outcomes import REJECTED
from dashboards.toolkit.context import language, may, store, t, visitor
from dashboards.toolkit.forms import Form, Receipt, Values, action, actor, filled
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import card, notice, precise
from plant.correct.void import void_upload, withdraw_entry
from plant.upload.entries import Entry, last_entries
from schemas.characteristics import CONTACT_DEFECTS, symbol_of
from schemas.problems import InputError, refusal
from schemas.units import WORD, from_scaled

_FORM = Form("withdraw")


def last_entries_card() -> Content:
    listed = _listed()
    choice = dcc.RadioItems(listed["options"], id=_FORM.id("upload"))
    form = _FORM.around(
        t("station.withdraw"),
        html.Fieldset([html.Legend(t("station.withdraw_hint")), choice], className="field wide"),
        _FORM.text("reason", t("station.why_withdrawn")),
    )
    return card(t("station.last_entries"), form, id="last-entries")


def with_last_entries(receipt: Receipt) -> Receipt:
    """Something has been stored, so a failure to list it must not read as a refusal."""
    with suppress(InputError):
        return replace(receipt, more={"entries": _listed()})
    return receipt


@action(_FORM.name, "inspector")
def withdraw(values: Values, query: Query) -> Content:
    if not isinstance(upload := values["upload"], int):
        raise refusal("station.no_entry_chosen")
    reason = filled(values, "reason", t("station.why_withdrawn"))
    serials = [each.serial for each in _entries() if each.upload == upload]
    (void_upload if may("engineer") else withdraw_entry)(store(), upload, reason, actor(values))
    words = t("station.withdrawn", serial=serials[0] if serials else upload)
    with_last_entries(Receipt([words])).send()
    return notice(words)


def _entries() -> list[Entry]:
    return last_entries(store(), visitor().name if visitor().signed_in else None)


def _listed() -> dict[str, Any]:
    as_of, entries = monotonic(), _entries()
    options = [{"label": _line(e), "value": e.upload, "disabled": e.is_void} for e in entries]
    newest = entries[0].upload if entries and not entries[0].is_void else None
    return {"options": options, "value": newest, "as_of": as_of}


def _line(entry: Entry) -> str:
    """Never the word "Accepted": another gear is on the bench by now."""

    def shown(reading: dict[str, Any]) -> str:
        if reading["unit"] == WORD:
            return t(f"checks.defect_{CONTACT_DEFECTS[reading['value']]}")
        return precise(from_scaled(reading["value"], reading["unit"]), 10)

    values = "; ".join(
        f"{symbol_of(key, language())} {' '.join(map(shown, own))}"
        for key, own in groupby(entry.readings, lambda reading: reading["characteristic"])
    )
    is_rejected = entry.verdict == REJECTED
    state = t("station.is_withdrawn") if entry.is_void else f"✕ {t('rejected')}" * is_rejected
    return " · ".join(filter(None, [f"{entry.at:%H:%M}", entry.batch, entry.serial, state, values]))
