"""Issuing a batch's acceptance report."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from acceptance.batches.batch import Batch
from acceptance.judging.reliance import measured_between
from acceptance.reports.batch.content import Content
from acceptance.reports.batch.rendering import as_pdf, as_xlsx
from acceptance.reports.batch.subject import Subject
from acceptance.reports.paper import Paper
from acceptance.reports.printing import check_form, print_paper
from acceptance.verdicts.attempts import attempts_of
from acceptance.verdicts.outcomes import ACCEPTED
from plant.correct.rejudge import judged_by_old_rules
from plant.look_up.judging import ready_to_judge
from schemas.messages import say
from schemas.problems import refusal
from schemas.progress import tell
from schemas.version import software_version
from storage.database import Connection, Store
from storage.measurements.history import load_reworks, load_settlements
from storage.measurements.uploads import load_uploads
from storage.results.batches import find_batch
from storage.results.reports import (
    Report,
    claimed_number,
    find_report,
    load_report,
    load_reports,
    save_report,
)
from storage.results.verdicts import load_verdicts
from storage.setup.catalogue import part_revision
from storage.trail import audit

__all__ = ["Report"]

_RENDERERS = {"pdf": as_pdf, "xlsx": as_xlsx}
FORMATS = tuple(_RENDERERS)
_TRIES = 3


def name_plant(store: Store, name: str, actor: str) -> None:
    with store.writing() as connection:
        audit.record(connection, actor, "plant", {"name": name.strip()})


def plant_name(store: Store) -> str:
    with store.reading() as connection:
        return _plant_name(connection)


def on_paper(store: Store, paper: Callable[[str], Paper], format: str, lang: str, by: str) -> bytes:
    """A study or a chart, under the plant's name."""
    check_form(format, lang)
    return print_paper(paper(lang), format, lang, plant_name(store), by)


def _plant_name(connection: Connection) -> str:
    named = audit.load_events(connection, "plant")
    return named[-1]["detail"]["name"] if named else ""


def issue_report(
    store: Store, part: str | None, batch: str, format: str, lang: str, actor: str
) -> Report:
    """A batch of which nothing has changed gives its earlier report again."""
    check_form(format, lang)
    for _ in range(_TRIES):
        if report := _try_to_issue(store, part, batch, format, lang, actor):
            return report
    raise refusal("batches.keeps_changing", batch=batch)


def _try_to_issue(
    store: Store, part: str | None, batch: str, format: str, lang: str, actor: str
) -> Report | None:
    """It is worded and rendered between turns. None if the batch's standing changed meanwhile."""
    tell("progress.loading")
    subject, now = _subject(store, part, batch), datetime.now()
    own = subject.batch
    tell("progress.wording", gears=own.gears)
    worded = Content(subject, lang)
    content = worded.to_dict() | ({"checks": worded.every_check()} if format == "xlsx" else {})
    fingerprint = hashlib.sha256(json.dumps([format, content], default=str).encode()).hexdigest()
    with store.reading() as connection:
        if number := find_report(connection, fingerprint):
            return load_report(connection, number)
    with claimed_number(store) as number:
        tell("progress.rendering", gears=own.gears)
        issue = say(
            "report.issue", lang, number=number, at=now, by=actor, software=software_version()
        )
        data = _RENDERERS[format](content | {"issue": issue}, now)
        report = Report(number, own.part, own.batch, format, lang, now, actor, data)
        with store.writing() as connection:
            if _standing(find_batch(connection, own.part, own.batch)) != _standing(own):
                return None
            if earlier := find_report(connection, fingerprint):
                return load_report(connection, earlier)
            save_report(connection, report, own.id, fingerprint)
    return report


def _standing(batch: Batch) -> tuple[object, ...]:
    """More good gears may arrive while a report is made, and it is still true as of its time."""
    return batch.state, batch.rejected, batch.plan, batch.dispositions


def list_reports(store: Store, part: str | None = None, batch: str | None = None) -> list[Report]:
    """Without their bytes."""
    with store.reading() as connection:
        return load_reports(connection, part, batch)


def issued_report(store: Store, number: int) -> Report:
    with store.reading() as connection:
        return load_report(connection, number)


def _with_a_history(connection: Connection, gears: pd.DataFrame) -> pd.DataFrame:
    """The gears that were measured again, or of which a pass may have lapsed."""
    is_chosen = (gears.remeasured | (gears.verdict != ACCEPTED)).to_numpy(copy=True)
    for rework in load_reworks(connection, gears):
        is_chosen[rework.gears] = True
    return gears[is_chosen].reset_index(drop=True)


def _subject(store: Store, part: str | None, batch: str) -> Subject:
    with store.reading() as connection:
        own = find_batch(connection, part, batch)
        verdicts = load_verdicts(connection, own.part, own.batch)
        gears = verdicts.gear_table
        held_to = sorted(set(zip(gears.revision, gears.edition, strict=True)))
        judge = ready_to_judge(connection, _with_a_history(connection, gears))
        judge_all = ready_to_judge(connection, gears)
        subject = Subject(
            plant=_plant_name(connection),
            batch=own,
            gears=(),
            specifications=[part_revision(connection, own.part, *each) for each in held_to],
            uploads=load_uploads(connection, np.array([own.id])),
            attempts=(),
            settlements=load_settlements(connection, gears),
            to_judge_again=[change.serial for change in judged_by_old_rules(connection, [own])],
        )
    attempts = [each for each in attempts_of(judge()) if each.is_notable]
    between = measured_between(judge_all())
    return replace(subject, gears=list(verdicts), attempts=attempts, measured_between=between)
