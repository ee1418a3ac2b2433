"""The form by which an engineer replaces an upload with a corrected file."""

from dash import html

from dashboards.toolkit.context import language, site, store, t
from dashboards.toolkit.forms import Done, Form, Values, action, actor, filled, integer_in
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import muted
from dashboards.web.uploading import dropped_file
from ingest.options import ReadOptions
from ingest.source import bundle
from plant.correct.replace import replace_upload
from plant.upload.storing import Replacing, Upload
from schemas.problems import refusal

_REPLACE = Form("replace")
_GEARS_NAMED = 20


def replace_form(uploads: dict[str, str]) -> Content:
    form = _REPLACE.around(
        t("replace"),
        _REPLACE.choice("upload", t("upload_to_replace"), uploads),
        _REPLACE.files(t("corrected_file")),
        _REPLACE.text("reason", t("what_was_corrected")),
        _REPLACE.signature(),
    )
    return html.Div([muted(t("replace_hint")), form], className="stack")


@action(_REPLACE.name, "engineer", takes_files=True)
def replace(values: Values, query: Query) -> Done:
    filled(values, "upload", t("upload_to_replace"))
    replacing = Replacing(integer_in(values, "upload", t("upload")) or 0, values["reason"])
    sources = bundle([dropped_file(*each) for each in values["files"]])
    if len(sources) != 1:
        raise refusal("pages.one_corrected_file")
    upload = replace_upload(
        store(), replacing, sources[0], ReadOptions(), actor(values), listener=site().notifier
    )
    is_plain = upload.verdicts.all_accepted and not (upload.left_out or upload.warnings)
    return Done(_outcome(upload), tone="good" if is_plain else "open")


def _outcome(upload: Upload) -> str:
    states = upload.verdicts.states.items()
    counts = ", ".join(f"{t(f'common.{state}').lower()} {n}" for state, n in states if n)
    said = [t("replaced", upload=upload.id, old=upload.replaces, counts=counts)]
    if upload.left_out:
        gears = [
            f"{each.batch} {each.serial} ({t(_state_after(each.states[1])).lower()})"
            for each in upload.left_out[:_GEARS_NAMED]
        ]
        if len(upload.left_out) > _GEARS_NAMED:
            gears.append("…")
        said.append(t("left_out_of_file", count=len(upload.left_out), gears=", ".join(gears)))
    return " ".join([*said, *(each.text(language()) for each in upload.warnings)])


def _state_after(state: str | None) -> str:
    return f"common.{state}" if state else "leaves_the_lists"
