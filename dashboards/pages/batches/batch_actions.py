"""What an engineer does to a batch: its plan, its disposition, and voiding its uploads."""

from typing import Any

from dash import html

from acceptance.batches.batch import DECISIONS, Batch
from acceptance.batches.sampling import LEVELS, SEVERITIES, aqls
from acceptance.parts.limits import Rule
from acceptance.parts.rework import EVERYTHING, TEETH, touches_text
from acceptance.verdicts.gears import Verdicts
from dashboards.pages.batches.attempt_list import settle_upload_form
from dashboards.pages.batches.replacing import replace_form
from dashboards.pages.batches.upload_list import upload_table
from dashboards.toolkit.context import language, may, store, t, url
from dashboards.toolkit.forms import Done, Form, Values, action, actor, integer_in, number_in
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import card, download_link, folded, marked, muted, notice
from plant.correct.void import void_upload
from plant.decide import declare_plan, dispose, resubmit
from plant.report import FORMATS, Report
from plant.setup.parts import list_parts
from schemas.messages import LANGUAGES

_PLAN, _DISPOSE, _VOID = Form("plan"), Form("dispose"), Form("void")
_RESUBMIT = Form("resubmit")


def disposition_mark(batch: Batch) -> Content:
    if batch.changed_after_release:
        return marked(t("changed_after_release"), "open")
    return batch.disposition.decision_text(language()) if batch.disposition else "—"


def plan_card(batch: Batch) -> Content:
    plan = batch.plan
    severities = {name: t(f"batches.{name}") for name in SEVERITIES}
    form = _PLAN.around(
        t("set_plan"),
        _PLAN.number("lot", t("lot_size"), plan.lot_size or ""),
        _PLAN.number("sample", t("or_sample")),
        _PLAN.choice("aql", t("or_aql"), {aql: aql for aql in aqls()}),
        _PLAN.choice("level", t("level"), {level: level for level in LEVELS}, "II"),
        _PLAN.choice("severity", t("severity"), severities, placeholder=t("by_switching")),
    )
    again = _RESUBMIT.around(
        t("corrections.resubmit"),
        _RESUBMIT.text("reason", t("corrections.what_was_done")),
        _RESUBMIT.signature(),
    )
    forms = [form, again if plan.is_sampled and batch.lot.rejecting_plan else None]
    earlier = (t("report.earlier_plan", plan=each.plan) for each in batch.lot.declarations[:-1])
    should_stop = any(each.should_stop for each in batch.lot.declarations[-1:])
    return card(
        t("report.plan"),
        html.P(plan.text(language())),
        *map(muted, earlier),
        notice(t("batches.stop_sampling", part=batch.part), "open") if should_stop else None,
        *forms * may("engineer"),
    )


def disposition_card(batch: Batch, verdicts: Verdicts) -> Content:
    made = [
        html.P(f"{each.serial or t('batch')} — {each.text(language())}")
        for each in batch.dispositions
    ]
    form = _DISPOSE.around(
        t("record"),
        _DISPOSE.choice("decision", t("decision"), {d: t(f"batches.{d}") for d in DECISIONS}),
        _DISPOSE.text("serial", t("only_serial")),
        _DISPOSE.choice("touches", t("rework_touches"), _touchable(batch, verdicts), multi=True),
        _DISPOSE.text("reason", t("report.reason")),
        _DISPOSE.signature(),
    )
    said = made or [muted(t("report.no_disposition"))]
    return card(t("report.disposition"), *said, form if may("engineer") else None)


def _touchable(batch: Batch, verdicts: Verdicts) -> dict[str, str]:
    """What a rework can name. What the batch has had measured comes first."""
    measured = {limit.characteristic for limit in verdicts.limits}
    limits = list_parts(store())[batch.part].limits
    keys = [limit.characteristic for limit in limits if limit.rule is not Rule.NONE]
    keys.sort(key=lambda key: key not in measured)
    return {key: touches_text([key], language()) for key in (TEETH, EVERYTHING, *keys)}


def downloads_card(batch: Batch, issued: list[Report]) -> Content:
    names = {"part": batch.part, "batch": batch.batch}
    reports = [
        download_link(
            f"{format.upper()} · {lang.upper()}",
            url("/api/v1/report", format=format, lang=lang, **names),
        )
        for format in FORMATS
        for lang in LANGUAGES
    ]
    readings = download_link(t("readings_xlsx"), url("/files/readings.xlsx", **names))
    earlier = [
        html.A(
            f"№ {each.number} ({each.format}, {each.language})",
            href=f"/api/v1/reports/{each.number}",
            download="",
        )
        for each in issued
    ]
    return card(
        t("report.title"),
        html.Div([*reports, readings], className="row"),
        html.Div(earlier, className="row"),
    )


def uploads_card(uploads: list[dict[str, Any]]) -> Content:
    live = {
        str(u["upload"]): f"{u['upload']}: {u['files'][0]['name']}"
        for u in uploads
        if not u["void_reason"]
    }
    form = _VOID.around(
        t("void"),
        _VOID.choice("upload", t("upload"), live),
        _VOID.text("reason", t("why_void")),
        _VOID.signature(),
    )
    forms = [replace_form(live), muted(t("void_hint")), form, settle_upload_form(live)]
    return folded(t("files"), upload_table(uploads), *forms * may("engineer"))


@action(_PLAN.name, "engineer")
def set_plan(values: Values, query: Query) -> Done:
    batch = declare_plan(
        store(),
        query.get("part"),
        query.get("batch", ""),
        actor(values),
        integer_in(values, "lot", t("lot_size")) or 0,
        integer_in(values, "sample", t("or_sample")),
        number_in(values, "aql", "AQL"),
        values["level"],
        values["severity"] or None,
    )
    return Done(batch.plan.text(language()))


@action(_RESUBMIT.name, "engineer")
def resubmit_lot(values: Values, query: Query) -> Done:
    resubmit(store(), query.get("part"), query.get("batch", ""), values["reason"], actor(values))
    return Done(t("report.resubmitted", reason=values["reason"]))


@action(_DISPOSE.name, "engineer")
def record_disposition(values: Values, query: Query) -> Done:
    said = (values["serial"], values["decision"], values["reason"])
    touches = values.get("touches") or ()
    made = dispose(
        store(), query.get("part"), query.get("batch", ""), *said, actor(values), touches
    )
    return Done(made.text(language()))


@action(_VOID.name, "engineer")
def void(values: Values, query: Query) -> Done:
    upload = integer_in(values, "upload", t("upload")) or 0
    changes = void_upload(store(), upload, values["reason"], actor(values))
    return Done(t("voided", upload=upload, count=len(changes)))
