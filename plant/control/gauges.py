"""Gauge studies. A stored one is an event of the audit trail, which holds its readings."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, Literal

import numpy as np

from acceptance.reports.gauge import gauge_paper
from acceptance.reports.paper import Paper
from ingest.readers.plain_table import PlainTable
from schemas.problems import refusal
from spc.agreement import attribute_agreement
from spc.gauge_results import AnyStudy, gauge_to_dict
from spc.gauge_rr import gauge_rr
from spc.gauge_type1 import type1_study
from storage.database import Store
from storage.trail import audit

GaugeMethod = Literal["anova", "average-range", "attribute"]
_MOST_STORED = 10_000


@dataclass(frozen=True)
class GaugeRecord:
    file: str
    method: str
    tolerance: float | None
    reference: float | None  # with one, it is a type 1 study
    good: str | None
    columns: Mapping[str, list[Any]]
    # Once it is stored:
    id: int | None = None
    gauge: str = ""
    at: datetime | None = None
    by: str = ""

    @cached_property
    def study(self) -> AnyStudy:
        own = self.columns
        if self.method == "attribute":
            return attribute_agreement(
                own["part"], own["operator"], own["value"], own.get("reference"), good=self.good
            )
        if self.reference is not None:
            if self.tolerance is None:
                raise refusal("control.needs_tolerance")
            return type1_study(own["value"], reference=self.reference, tolerance=self.tolerance)
        method: Any = "anova" if self.method == "anova" else "average_range"
        return gauge_rr(
            own["part"], own["operator"], own["value"], method=method, tolerance=self.tolerance
        )

    def paper(self, lang: str) -> Paper:
        about = {"gauge": self.gauge, "file": self.file, "tolerance_width": self.tolerance}
        stored = {"reference": self.reference, "stored": self.at, "stored_by": self.by}
        return gauge_paper(self.study, about | stored, self.columns, lang)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        at = self.at and self.at.isoformat(" ", "seconds")
        own = {"id": self.id, "gauge": self.gauge, "at": at, "by": self.by, "file": self.file}
        return own | gauge_to_dict(self.study, lang)


def read_gauge_study(
    table: PlainTable,
    method: str,
    tolerance: float | None,
    reference: float | None,
    good: str | None = None,
) -> GaugeRecord:
    """A type 1 study needs only the column `value`."""
    names = ["part", "operator"] if reference is None or method == "attribute" else []
    if method == "attribute":
        names += ["value", *["reference"] * table.has("reference")]
    columns = {name: table.texts(name).tolist() for name in names}
    if method != "attribute":
        columns["value"] = [None if np.isnan(x) else x for x in table.numbers("value").tolist()]
    return GaugeRecord(table.name, method, tolerance, reference, good, columns)


def store_gauge_study(store: Store, record: GaugeRecord, gauge: str, actor: str) -> GaugeRecord:
    if not (gauge := gauge.strip()) or not gauge.isprintable():
        raise refusal("control.needs_gauge")
    if len(record.columns["value"]) > _MOST_STORED:
        raise refusal("control.study_too_long", most=_MOST_STORED)
    rating, now = record.to_dict()["rating"], datetime.now()
    given = {k: v for k, v in asdict(record).items() if k not in ("id", "gauge", "at", "by")}
    given["columns"] = list(record.columns.items())  # the trail would sort their names
    with store.writing() as connection:
        detail = {"name": gauge, "rating": rating, "study": given}
        event_id = audit.record(connection, actor, "gauge_study", detail, now)
    return replace(record, id=event_id, gauge=gauge, at=now, by=actor)


def list_gauge_studies(store: Store, gauge: str | None = None) -> list[GaugeRecord]:
    """Newest first."""
    with store.reading() as connection:
        events = audit.load_events(connection, "gauge_study")
    return [
        GaugeRecord(
            **said["study"] | {"columns": dict(said["study"]["columns"])},
            id=event["event_id"],
            gauge=said["name"],
            at=event["happened_at"],
            by=event["actor"],
        )
        for event in reversed(events)
        if (said := event["detail"])
        and (gauge or said["name"]).casefold() == said["name"].casefold()
    ]


def stored_gauge_study(store: Store, number: int) -> GaugeRecord:
    if not (found := [each for each in list_gauge_studies(store) if each.id == number]):
        raise refusal("control.no_gauge_study", number=number)
    return found[0]
