"""The report's last sections: what was done to the batch, by whom, and from which files."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from acceptance.reports.batch.wording import Table, Wording, mark
from schemas.characteristics import symbol_of
from schemas.messages import say


def upload_remarks(upload: Mapping[str, Any], lang: str) -> list[str]:
    """Which upload it replaces, and why it no longer counts."""
    said = []
    if upload["replaces"]:
        said.append(say("report.replaces", lang, upload=upload["replaces"]))
    if reason := upload["void_reason"]:
        name = "report.replaced_because" if upload["replaced_by"] else "report.void_because"
        said.append(say(name, lang, upload=upload["replaced_by"], reason=reason))
    return said


class Records(Wording):
    def tables(self, measured_keys: set[str]) -> list[Table]:
        """Sections that few batches have are left out when empty; the first page says so."""
        rare = [self._attempts(), self._settlements(), self._plans()]
        return [
            self._remarks(),
            *(table for table in rare if table["rows"]),
            self._dispositions(),
            self._interpretations(measured_keys),
            self._files(),
        ]

    def _remarks(self) -> Table:
        rows = [
            [gear.serial, self.say(f"common.{gear.state}"), "\n".join(lines)]
            for gear in self.subject.gears
            if (lines := gear.remarks(self.lang))
        ]
        return self._table("remarks", "serial:2 verdict:2 reason:10", rows)

    def _attempts(self) -> Table:
        rows = [
            [
                each.serial,
                self._name(each.check.limit, brief=True),
                each.number,
                each.time_text(self.lang),
                each.upload,
                f"{mark(each.check)} {each.values_text(self.lang)}".strip(),
                each.fate_text(self.lang),
            ]
            for each in self.subject.attempts
        ]
        columns = "serial:3 characteristic:4 attempts.attempt measured:6 upload attempts.values:7"
        return self._table("attempts.attempts", f"{columns} attempts.state:5", rows)

    def _settlements(self) -> Table:
        rows = [
            [
                each["serial"],
                ", ".join(symbol_of(key, self.lang) for key in each["characteristics"]),
                self._what_was_settled(each),
                each["reason"] + f"\n{self.say('attempts.lapsed')}" * each["lapsed"],
                self._signed(each["actor"], each["happened_at"]),
            ]
            for each in self.subject.settlements
        ]
        columns = "serial:2 characteristic:3 what_was_settled:5 reason:5 decided:3"
        return self._table("settlements", columns, rows)

    def _what_was_settled(self, settlement: Mapping[str, Any]) -> str:
        name = "settled_gear"
        if settlement["gives_order"]:
            name = "settled_as_history" if settlement["as_history"] else "settled_as_later"
        return self.say(name, upload=", ".join(map(str, settlement["uploads"])))

    def _plans(self) -> Table:
        lot = self.subject.batch.lot
        acts = [
            (each.at, each.by, each.plan.text(self.lang), each.gears) for each in lot.declarations
        ]
        acts += [
            (each.at, each.by, self.say("resubmitted", reason=each.reason), None)  # type: ignore[misc]
            for each in lot.resubmissions
        ]
        rows = [
            [what, gears, self._signed(by, at)]
            for at, by, what, gears in sorted(acts, key=lambda act: act[0])
        ]
        return self._table("plans", "plan:9 gears_by_then decided:3", rows)

    def _signed(self, by: str, at: datetime) -> str:
        return f"{by}\n{self.say('time', at=at)}"

    def _dispositions(self) -> Table:
        rows = [
            [
                each.serial or self.say("whole_batch"),
                each.decision_text(self.lang),
                each.reason,
                self._signed(each.by, each.at),
            ]
            for each in self.subject.batch.dispositions
        ]
        return self._table("dispositions", "serial:2 decision:3 reason:7 decided:3", rows)

    def _interpretations(self, keys: set[str]) -> Table:
        readings = (each.interpretations for each in self.subject.specifications)
        used = dict.fromkeys(code for own in readings for key, code in own if key in keys)
        return self._table("interpretations", "reading:1", [[self.say(code)] for code in used])

    def _files(self) -> Table:
        rows = []
        for upload in self.subject.uploads:
            came = [self.say("time", at=upload["uploaded_at"]), upload["uploaded_by"]]
            came += upload_remarks(upload, self.lang)
            rows += [
                [upload["upload"], f"{file['name']}\n{file['sha256']}", "\n".join(came)]
                for file in upload["files"]
            ]
        return self._table("files", "upload file:3 uploaded:1", rows)
