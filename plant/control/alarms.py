"""Alarms: what a frozen baseline has signalled, and what was done about it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from plant.control.series import SeriesKey
from schemas.messages import say
from schemas.problems import Problem, refusal
from spc.episodes import SPREAD
from spc.rules import rule_name
from storage.control.alarms import alarm_rows, save_acknowledgement
from storage.database import Connection, Store


@dataclass(frozen=True)
class Alarm:
    id: int
    key: SeriesKey
    machine: str
    baseline_version: int
    rules: list[str]
    points: int
    batch: str  # of the first point that signalled
    serial: str
    first_at: datetime
    last_at: datetime
    cause: str | None
    action: str | None
    acknowledged_by: str | None
    acknowledged_at: datetime | None
    continues: bool  # more of the run has come in since it was acknowledged

    @property
    def is_open(self) -> bool:
        return self.acknowledged_at is None

    @property
    def reminder(self) -> Problem:
        return Problem("control.alarm_continues", self.wording() | {"count": self.points})

    def description(self, lang: str = "en") -> str:
        return "; ".join(
            say("control.rule_spread", lang) if rule == SPREAD else rule_name(rule).text(lang)
            for rule in self.rules
        )

    def wording(self) -> dict[str, Any]:
        """The fields of a message about this alarm."""
        place = f"{self.batch}/{self.serial}".rstrip("/") + f" ({self.machine})" * bool(
            self.machine
        )
        return {"alarm": self.id, "part": self.key.part, "series": self.key, "place": place}

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        own = {
            name: value.isoformat(" ", "seconds") if isinstance(value, datetime) else value
            for name, value in vars(self).items()
            if name != "key"
        }
        return self.key._asdict() | own | {"open": self.is_open, "signal": self.description(lang)}


def load_alarms(
    connection: Connection, part: str | None = None, only_open: bool = False
) -> list[Alarm]:
    """Newest first. The signals of a void upload do not count."""
    rows = alarm_rows(connection, part, only_open)
    return [Alarm(key=SeriesKey(*map(row.pop, SeriesKey._fields)), **row) for row in rows]


def list_alarms(store: Store, part: str | None = None, only_open: bool = False) -> list[Alarm]:
    with store.reading() as connection:
        return load_alarms(connection, part, only_open)


def acknowledge_alarm(store: Store, alarm_id: int, cause: str, action: str, actor: str) -> Alarm:
    cause, action = cause.strip(), action.strip()
    if not (cause and action):
        raise refusal("control.needs_cause_and_action")
    with store.writing() as connection:
        if alarm_id not in [alarm.id for alarm in load_alarms(connection, only_open=True)]:
            raise refusal("control.no_open_alarm", alarm=alarm_id)
        save_acknowledgement(connection, alarm_id, cause, action, actor)
        return next(alarm for alarm in load_alarms(connection) if alarm.id == alarm_id)
