"""What a report says, in one language, as plain text and numbers."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from acceptance.reports.batch.exceptions import Exceptions
from acceptance.reports.batch.measured import FEWEST_FOR_INDEX, Measured, by_characteristic
from acceptance.reports.batch.records import Records
from acceptance.reports.batch.subject import Subject
from acceptance.reports.batch.wording import Figure, Wording, as_figure, mark
from acceptance.verdicts.checks import clause_text
from acceptance.verdicts.outcomes import ACCEPTED, FAIL, SCRAPPED, VERDICTS

_LONGEST_ON_FIRST_PAGE = 300


class Content(Wording):
    def __init__(self, subject: Subject, lang: str) -> None:
        super().__init__(subject, lang)
        self.measured = by_characteristic(subject.gears, subject.attempts)
        self.keys = {each.limits[0].characteristic for each in self.measured}
        self.is_mixed = len({each.revision for each in subject.specifications}) > 1

    def to_dict(self) -> dict[str, Any]:
        batch = self.subject.batch
        counts = {"gears": batch.gears} | batch.states
        exceptions = Exceptions(self.subject, self.lang)
        decided = batch.disposition and batch.disposition.text(self.lang, _LONGEST_ON_FIRST_PAGE)
        return {
            "lang": self.lang,
            "title": self.say("title"),
            "plant": [self.say("plant"), self.subject.plant],
            "subject": f"{batch.part} · {batch.batch}",
            "facts": list(self._facts()),
            "verdict": self.say(f"verdict_{batch.state}"),
            "outcome": batch.verdict,
            "counts": [[self.say(name), count] for name, count in counts.items()],
            "cautions": list(self._cautions()),
            "exceptions": exceptions.on_first_page(),
            "all_exceptions": exceptions.in_full(),
            "findings": self._findings(),
            "continued": self.say("continued"),
            "disposition": [self.say("disposition"), decided or self.say("no_disposition")],
            "signatures": [self.say(name) for name in ("inspector", "engineer")],
            "blanks": [self.say(f"sign_{name}") for name in ("name", "signature", "date")],
            "before": [self._limits(), self._statistics()],
            "charts_title": self.say("charts"),
            "charts_note": self.say("charts_legend"),
            "charts": [self._chart(each) for each in self.measured if each.series],
            "values": self._values(),
            "after": Records(self.subject, self.lang).tables(self.keys),
        }

    def every_check(self) -> dict[str, Any]:
        """Too long for paper, but what a spreadsheet is for."""
        rows = [
            [
                gear.serial,
                self._name(check.limit, brief=True),
                self._value(check, 0),
                self._limit(check.limit),
                mark(check),
                check.explain(self.lang),
                clause_text(check.clause, self.lang),
                check.measured_at,
                check.machine,
                check.operator,
            ]
            for gear in self.subject.gears
            for check in gear.checks
        ]
        names = "serial characteristic value limit mark reason clause measured machine operator"
        return self._table("checks", names, rows, self.say("values_legend"))

    def _facts(self) -> Iterator[list[str]]:
        batch, revisions = self.subject.batch, self.subject.specifications
        definitions = [each.definition for each in revisions]
        days = [self.say("day", at=each) for each in self.subject.measured_between]
        facts = {
            "part": [batch.part, *(each.name for each in definitions)],
            "revision": [str(each.revision) for each in revisions],
            "standard": [clause_text(d.standard or "drawing", self.lang) for d in definitions],
            "accuracy": [getattr(each, "accuracy", None) or "" for each in definitions],
            "batch": [batch.batch],
            "measured": [" – ".join(dict.fromkeys(days))],
            "plan": [batch.plan.text(self.lang)],
            "decision_rule": [self.say(f"rule_{each.decision_rule}") for each in definitions],
        }
        for name, texts in facts.items():
            if any(texts):
                yield [self.say(name), ", ".join(dict.fromkeys(filter(None, texts)))]

    def _cautions(self) -> Iterator[str]:
        batch, gears = self.subject.batch, self.subject.gears
        yield from batch.reasons(self.lang)
        marginal = sum(any(check.marginal for check in gear.checks) for gear in gears)
        singled_out = sum(each.serial is not None for each in batch.dispositions)
        due = {
            "batches.changed_after_release": batch.changed_after_release,
            "batches.stop_sampling": any(each.should_stop for each in batch.lot.declarations[-1:]),
            "not_every_gear": batch.verdict == ACCEPTED and batch.accepted < batch.gears,
            "has_unconfirmed": any(x.unconfirmed for each in self.measured for x in each.limits),
            "has_marginal": marginal,
            "has_dispositions": singled_out,
        }
        for name, count in due.items():
            if count:
                yield self.say(name, count=count, part=batch.part)

    def _findings(self) -> dict[str, Any]:
        """What decided the verdict comes first, since the first page may not hold them all."""
        rows = []
        deciding = [each for each in self.measured if each.decides]
        for each in sorted(deciding, key=lambda each: -each.failed):
            limits = " / ".join(dict.fromkeys(map(self._bounds, each.limits)))
            name = self._name(each.limits[0])
            rows.append([name, limits, *_extremes(each), len(each.by_gear), each.failed])
        return self._table("findings", "characteristic:3 limit:1 least most gears failed", rows)

    def _limits(self) -> dict[str, Any]:
        """Every limit of the part, with the number of gears on which it was measured."""
        measured = Counter(
            (gear.revision, *slot)
            for gear in self.subject.gears
            for slot in {
                (name, flank)
                for check in gear.checks
                for name in (check.characteristic, check.limit.name)
                for flank in (check.limit.flank, "")
            }
        )
        rows, required = [], []
        for each in self.subject.specifications:
            required.append("; ".join(r.text(self.lang) for r in each.requirements))
            for limit in each.limits:
                row = [
                    self._name(limit),
                    self._limit(limit),
                    clause_text(limit.clause, self.lang),
                    self.say("decides" if limit.decides else "warns"),
                    measured[each.revision, limit.name, limit.flank],
                    *[each.revision] * self.is_mixed,
                ]
                rows += [row] * (row not in rows)
        columns = "characteristic:9 limit:6 clause:8 role:3 gears" + " revision" * self.is_mixed
        note = self.say("required", what=" / ".join(dict.fromkeys(required)))
        return self._table("limits", columns, rows, note)

    def _statistics(self) -> dict[str, Any]:
        rows, doubted = [], dict[str, list[str]]()
        for each in self.measured:
            if count := len(each.values):
                decimals = min(each.decimals + 1, max(each.decimals, 3))
                mean = as_figure(each.values.mean(), decimals)
                deviation = as_figure(each.values.std(ddof=1), decimals) if count > 1 else None
                name, part = self._name(each.limits[0], brief=True), self.subject.specifications[-1]
                found = each.performance(
                    part.definition.capability_terms(each.limits[0].characteristic)
                )
                index: list[Any] = [None] * 3
                if found and found.ppk:
                    for doubt in found.reservations:
                        doubted.setdefault(doubt.message(self.lang), []).append(name)
                    marks = [str(n) for n, own in enumerate(doubted.values(), 1) if name in own]
                    index = [
                        as_figure(found.ppk.value, 2),
                        as_figure(found.ppk.low, 2),
                        ", ".join(marks),
                    ]
                rows.append([name, count, mean, deviation, *_extremes(each), each.failed, *index])
        columns = "characteristic:1 gears mean deviation least most failed ppk ppk_low ppk_doubts"
        note = self.say("statistics_note", fewest=FEWEST_FOR_INDEX)
        note += "".join(f"\n{n}: {doubt}" for n, doubt in enumerate(doubted, 1))
        return self._table("statistics", columns, rows, note)

    def _chart(self, measured: Measured) -> dict[str, Any]:
        return {
            "title": self._name(measured.limits[0]),
            "values": measured.values.tolist(),
            "failed": [check.result == FAIL for check in measured.series],
            "limits": [check.limit.bounds for check in measured.series],
        }

    def _values(self) -> dict[str, Any]:
        def cell(measured: Measured, position: int) -> list[Any]:
            check = measured.by_gear.get(position)
            return [self._value(check, measured.decimals), mark(check)] if check else [None, ""]

        gears = self.subject.gears
        verdicts = {verdict: self.say(f"common.{verdict}") for verdict in (*VERDICTS, SCRAPPED)}
        return {
            "title": self.say("values"),
            "note": self.say("values_legend"),
            "keys": list(map(self.say, ["serial", "verdict", *["revision"] * self.is_mixed])),
            "headings": [self._name(each.limits[0], brief=True) for each in self.measured],
            "gears": [
                [gear.serial, verdicts[gear.state], *[gear.revision] * self.is_mixed]
                for gear in gears
            ],
            "accepted": [gear.verdict == ACCEPTED for gear in gears],
            "cells": [[cell(each, n) for each in self.measured] for n in range(len(gears))],
        }


def _extremes(measured: Measured) -> list[Figure | None]:
    values = measured.values
    return [as_figure(f(values), measured.decimals) if len(values) else None for f in (min, max)]
