"""What a report says, in one language, as plain text and numbers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

from acceptance.batches import Batch
from acceptance.checks import Check, clause_text, limits_text
from acceptance.limits import Limit, Rule
from acceptance.outcomes import ACCEPTED, FAIL, INCOMPLETE, PASS_BY_ALLOWANCE
from acceptance.specification import Specification
from acceptance.verdicts import Gear
from schemas.characteristics import display_order, label_of, symbol_of
from schemas.messages import say
from schemas.units import WORD, format_number, from_scaled, unit_label

_MARKS = {FAIL: "×", PASS_BY_ALLOWANCE: "*", INCOMPLETE: "?"}


@dataclass(frozen=True)
class Subject:
    plant: str
    batch: Batch
    gears: Sequence[Gear]
    specifications: Sequence[Specification]  # each revision that judged a gear
    uploads: Sequence[Mapping[str, Any]]


class Content:
    def __init__(self, subject: Subject, lang: str) -> None:
        self.subject, self.lang = subject, lang
        columns: dict[tuple[str, str], dict[int, Check]] = defaultdict(dict)
        for position, gear in enumerate(subject.gears):
            for check in sorted(gear.checks, key=lambda check: not check.passed):
                columns[check.characteristic, check.limit.flank][position] = check
        self.columns = {
            k: columns[k] for k in sorted(columns, key=lambda k: (display_order(k[0]), k[1]))
        }

    def say(self, name: str, /, **params: Any) -> str:
        return say(name if "." in name else f"report.{name}", self.lang, **params)

    def to_dict(self) -> dict[str, Any]:
        batch = self.subject.batch
        counts = ("accepted", "rejected", "incomplete")
        warned = [self.say("batches.changed_after_release")] * batch.changed_after_release
        if batch.verdict == ACCEPTED and batch.rejected + batch.incomplete:
            warned.append(self.say("not_every_gear"))
        if any(
            limit.unconfirmed
            for gear in self.subject.gears
            for limit in (c.limit for c in gear.checks)
        ):
            warned.append(self.say("has_unconfirmed"))
        return {
            "lang": self.lang,
            "title": self.say("title"),
            "footer": f"{batch.part} · {batch.batch}",
            "facts": list(self._facts()),
            "verdict": self.say(f"verdict_{batch.verdict}"),
            "accepted": batch.verdict == ACCEPTED,
            "counts": [
                [self.say("gears"), batch.gears],
                *([self.say(n), getattr(batch, n)] for n in counts),
            ],
            "cautions": warned,
            "disposition": [
                self.say("disposition"),
                batch.disposition.text(self.lang)
                if batch.disposition
                else self.say("no_disposition"),
            ],
            "signatures": [self.say(name) for name in ("inspector", "engineer", "signature")],
            "before": [self._limits(), self._statistics()],
            "charts": list(self._charts()),
            "values": self._values(),
            "after": [self._remarks(), self._interpretations(), self._files()],
        }

    def _facts(self) -> Iterator[list[str]]:
        batch, revisions = self.subject.batch, self.subject.specifications
        definitions = [each.definition for each in revisions]
        times = [f"{t:%Y-%m-%d}" for t in (batch.first_measured_at, batch.last_measured_at) if t]
        facts = {
            "plant": [self.subject.plant or "_" * 30],
            "part": [batch.part, *(each.name for each in definitions)],
            "revision": [str(each.revision) for each in revisions],
            "standard": [clause_text(d.standard or "drawing", self.lang) for d in definitions],
            "accuracy": [getattr(each, "accuracy", None) or "" for each in definitions],
            "batch": [batch.batch],
            "measured": [" – ".join(dict.fromkeys(times))],
            "plan": [batch.plan.text(self.lang)],
            "decision_rule": [self.say(f"rule_{each.decision_rule}") for each in definitions],
        }
        for name, texts in facts.items():
            if any(texts):
                yield [self.say(name), ", ".join(dict.fromkeys(filter(None, texts)))]

    def _table(
        self, name: str, columns: str, rows: list[list[Any]], note: str = ""
    ) -> dict[str, Any]:
        """A column whose name ends in + takes the spare width."""
        names = columns.split()
        return {
            "title": self.say(name),
            "headings": [self.say(each.rstrip("+")) for each in names],
            "wide": [each.endswith("+") for each in names],
            "rows": rows,
            "note": note or ("" if rows else self.say("none")),
        }

    def _name(self, limit: Limit, brief: bool = False) -> str:
        name = (symbol_of if brief else label_of)(limit.characteristic, self.lang)
        flank = self.say(f"common.{limit.flank}") if limit.flank else ""
        return ", ".join(filter(None, [name, flank, unit_label(limit.unit, self.lang)]))

    def _limits(self) -> dict[str, Any]:
        revisions = self.subject.specifications
        measured = {key for key, _ in self.columns}
        rows = []
        for each in revisions:
            wanted = {key for r in each.requirements for keys in r.alternatives for key in keys}
            for limit in each.limits:
                if limit.characteristic in measured | wanted:
                    shown = (
                        limits_text(limit, self.lang)
                        + f" ({self.say('unconfirmed')})" * limit.unconfirmed
                    )
                    if limit.uncertainty:
                        amount = from_scaled(limit.uncertainty, limit.unit) or 0
                        shown += f", U = {format_number(amount, self.lang)}"
                    role = self.say("decides" if limit.decides else "warns")
                    rows.append(
                        [
                            self._name(limit),
                            shown,
                            clause_text(limit.clause, self.lang),
                            role,
                            each.revision,
                        ]
                    )
        required = "; ".join(r.text(self.lang) for r in revisions[-1].requirements)
        columns = "characteristic+ limit clause+ role revision"
        return self._table("limits", columns, rows, self.say("required", what=required))

    def _numeric(self) -> Iterator[tuple[Limit, list[float], list[Check]]]:
        for column in self.columns.values():
            checks = [check for check in column.values() if check.result != INCOMPLETE]
            if checks and checks[-1].limit.unit != WORD:
                yield checks[-1].limit, [float(check.value) for check in checks], checks

    def _statistics(self) -> dict[str, Any]:
        rows = []
        for limit, values, checks in self._numeric():
            decimals = 2 if limit.unit in ("um", "%") else 5
            spread = round(stdev(values), decimals) if len(values) > 1 else None
            figures = [round(fmean(values), decimals), spread, min(values), max(values)]
            failed = sum(check.result == FAIL for check in checks)
            rows.append([self._name(limit, brief=True), len(values), *figures, failed])
        return self._table(
            "statistics", "characteristic+ gears mean deviation least most failed", rows
        )

    def _charts(self) -> Iterator[dict[str, Any]]:
        for limit, values, checks in self._numeric():
            sides = (None if limit.rule is Rule.AVERAGED else limit.min, limit.max)
            yield {
                "title": self._name(limit),
                "values": values,
                "failed": [check.result == FAIL for check in checks],
                "limits": [from_scaled(side, limit.unit) for side in sides if side is not None],
            }

    def _values(self) -> dict[str, Any]:
        def cell(check: Check | None) -> list[Any]:
            if check is None:
                return [None, ""]
            value = check.value_text(self.lang) if check.limit.unit == WORD else check.value
            return [value, _MARKS.get(check.result, "")]

        return {
            "title": self.say("values"),
            "note": self.say("values_legend"),
            "keys": [self.say("serial"), self.say("verdict")],
            "headings": [
                self._name(next(iter(c.values())).limit, brief=True) for c in self.columns.values()
            ],
            "gears": [[g.serial, self.say(f"common.{g.verdict}")] for g in self.subject.gears],
            "cells": [
                [cell(c.get(n)) for c in self.columns.values()]
                for n in range(len(self.subject.gears))
            ],
        }

    def _remarks(self) -> dict[str, Any]:
        decided = {each.serial: each for each in self.subject.batch.dispositions}
        rows = []
        for gear in self.subject.gears:
            again = dict.fromkeys(
                symbol_of(c.characteristic, self.lang) for c in gear.checks if c.remeasured
            )
            lines = gear.remarks(self.lang)
            lines += [self.say("remeasured", what=", ".join(again))] if again else []
            lines += [decided[gear.serial].text(self.lang)] if gear.serial in decided else []
            if lines:
                rows.append([gear.serial, self.say(f"common.{gear.verdict}"), " ".join(lines)])
        return self._table("remarks", "serial verdict reason+", rows)

    def _interpretations(self) -> dict[str, Any]:
        measured = {key for key, _ in self.columns}
        used = (
            c
            for s in self.subject.specifications
            for key, c in s.interpretations
            if key in measured
        )
        return self._table(
            "interpretations", "reading+", [[self.say(c)] for c in dict.fromkeys(used)]
        )

    def _files(self) -> dict[str, Any]:
        rows = []
        for upload in self.subject.uploads:
            void = (
                self.say("pages.void_because", reason=upload["void_reason"])
                if upload["void_reason"]
                else ""
            )
            came = f"{upload['uploaded_at']:%Y-%m-%d %H:%M}, {upload['uploaded_by']} {void}".strip()
            rows += [
                [upload["upload"], f"{f['name']}\n{f['sha256']}", came] for f in upload["files"]
            ]
        return self._table("files", "upload file+ uploaded", rows)
