"""What a report says, in one language, as plain text and numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from acceptance.batches import Batch
from acceptance.checks import Check, clause_text, limits_text
from acceptance.limits import Limit, Rule
from acceptance.outcomes import ACCEPTED, FAIL, INCOMPLETE, PASS_BY_ALLOWANCE, VERDICTS
from acceptance.reports.measured import FEWEST_FOR_INDEX, Measured, by_characteristic, sides
from acceptance.specification import Specification
from acceptance.verdicts import Gear
from schemas.characteristics import CHARACTERISTICS, CONTACT_DEFECTS, label_of, symbol_of
from schemas.messages import say
from schemas.units import WORD, format_number, scale, unit_label

_MARKS = {FAIL: "×", PASS_BY_ALLOWANCE: "*", INCOMPLETE: "?"}
_LONGEST_ON_FIRST_PAGE = 400


class Earlier(NamedTuple):
    """A set of readings that a later one superseded."""

    characteristic: str
    flank: str
    unit: str
    measured_at: datetime
    values: list[int]


@dataclass(frozen=True)
class Subject:
    plant: str
    batch: Batch
    gears: Sequence[Gear]
    specifications: Sequence[Specification]  # each revision that judged a gear
    uploads: Sequence[Mapping[str, Any]]
    earlier: Mapping[str, Sequence[Earlier]]  # by serial


class Name(str):
    """Begins with `symbol`, which print sets with a subscript."""

    symbol = ""


class Figure(float):
    """Print pads it to `decimals`, so that a column lines up."""

    decimals = 0


class Content:
    def __init__(self, subject: Subject, lang: str) -> None:
        self.subject, self.lang = subject, lang
        self.measured = by_characteristic(subject.gears)
        self.keys = {each.limits[0].characteristic for each in self.measured}
        self.is_mixed = len(subject.specifications) > 1

    def say(self, name: str, /, **params: Any) -> str:
        return say(name if "." in name else f"report.{name}", self.lang, **params)

    def to_dict(self) -> dict[str, Any]:
        batch = self.subject.batch
        counts = ("gears", "accepted", "rejected", "incomplete")
        decided = batch.disposition and batch.disposition.text(self.lang, _LONGEST_ON_FIRST_PAGE)
        after = [self._remarks(), self._dispositions(), self._interpretations(), self._files()]
        return {
            "lang": self.lang,
            "title": self.say("title"),
            "plant": [self.say("plant"), self.subject.plant],
            "subject": f"{batch.part} · {batch.batch}",
            "facts": list(self._facts()),
            "verdict": self.say(f"verdict_{batch.verdict}"),
            "outcome": batch.verdict,
            "counts": [[self.say(name), getattr(batch, name)] for name in counts],
            "cautions": list(self._cautions()),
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
            "after": after,
        }

    def every_check(self) -> dict[str, Any]:
        """Too long for paper, but what a spreadsheet is for."""
        rows = [
            [
                gear.serial,
                self._name(check.limit, brief=True),
                self._value(check, 0),
                self._limit(check.limit),
                _mark(check),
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
        times = (batch.first_measured_at, batch.last_measured_at)
        days = [self.say("day", at=each) for each in times if each]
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
        plan, finished = batch.plan, batch.accepted + batch.rejected
        marginal = sum(any(check.marginal for check in gear.checks) for gear in gears)
        singled_out = sum(each.serial is not None for each in batch.dispositions)
        due = {
            "batches.changed_after_release": batch.changed_after_release,
            "too_few": batch.verdict == INCOMPLETE and finished < (plan.n or 0),
            "over_lot": batch.gears > (plan.lot_size or batch.gears),
            "not_every_gear": batch.verdict == ACCEPTED and batch.accepted < batch.gears,
            "has_unconfirmed": any(x.unconfirmed for each in self.measured for x in each.limits),
            "has_marginal": marginal,
            "has_dispositions": singled_out,
        }
        for name, count in due.items():
            if count:
                yield self.say(name, count=count, finished=finished, n=plan.n)

    def _table(
        self, name: str, columns: str, rows: list[list[Any]], note: str = ""
    ) -> dict[str, Any]:
        """A column is `name` if it holds figures, or else `name:share` of the spare width."""
        named = [each.partition(":") for each in columns.split()]
        return {
            "title": self.say(name),
            "headings": [self.say(heading) for heading, _, _ in named],
            "shares": [share for _, _, share in named],
            "rows": rows,
            "note": note if rows else self.say("none"),
        }

    def _name(self, limit: Limit, brief: bool = False) -> Name:
        key = limit.characteristic
        words = (symbol_of if brief else label_of)(key, self.lang)
        flank = self.say(f"common.{limit.flank}") if limit.flank else ""
        name = Name(", ".join(filter(None, [words, flank, unit_label(limit.unit, self.lang)])))
        name.symbol = CHARACTERISTICS[key].symbol if key in CHARACTERISTICS else ""
        return name

    def _bounds(self, limit: Limit) -> str:
        bounds = limits_text(limit, self.lang)
        return self.say("of_mean", limit=bounds) if limit.rule is Rule.AVERAGED else bounds

    def _limit(self, limit: Limit) -> str:
        """With all else that the rule asks."""

        def amount(scaled: int) -> str:
            return format_number(scaled / scale(limit.unit), self.lang)

        terms = [self._bounds(limit)]
        for name in ("tooth_max", "spread_max", "uncertainty"):
            if scaled := getattr(limit, name):
                if name == "spread_max" and limit.rule is Rule.AVERAGED:
                    name = "spread_with_excess"
                terms.append(self.say(name, amount=amount(scaled)))
        terms += [self.say("least_teeth", count=limit.least_teeth)] * (limit.least_teeth > 1)
        return "; ".join(terms + [self.say("unconfirmed")] * limit.unconfirmed)

    def _value(self, check: Check, decimals: int) -> str | Figure:
        value = check.value
        return check.value_text(self.lang) if isinstance(value, str) else _figure(value, decimals)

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
        rows, required = [], []
        for each in self.subject.specifications:
            wanted = {key for r in each.requirements for keys in r.alternatives for key in keys}
            required.append("; ".join(r.text(self.lang) for r in each.requirements))
            rows += [
                [
                    self._name(limit),
                    self._limit(limit),
                    clause_text(limit.clause, self.lang),
                    self.say("decides" if limit.decides else "warns"),
                    *[each.revision] * self.is_mixed,
                ]
                for limit in each.limits
                if limit.characteristic in self.keys | wanted
            ]
        columns = "characteristic:9 limit:6 clause:8 role:3" + " revision" * self.is_mixed
        note = self.say("required", what=" / ".join(dict.fromkeys(required)))
        return self._table("limits", columns, rows, note)

    def _statistics(self) -> dict[str, Any]:
        rows = []
        for each in self.measured:
            if count := len(each.values):
                decimals = min(each.decimals + 1, max(each.decimals, 3))
                mean = _figure(each.values.mean(), decimals)
                deviation = _figure(each.values.std(ddof=1), decimals) if count > 1 else None
                ppk = each.performance()
                index = [_figure(x, 2) for x in ppk] if ppk else [None, None]
                name = self._name(each.limits[0], brief=True)
                rows.append([name, count, mean, deviation, *_extremes(each), each.failed, *index])
        columns = "characteristic:1 gears mean deviation least most failed ppk ppk_low"
        note = self.say("statistics_note", fewest=FEWEST_FOR_INDEX)
        return self._table("statistics", columns, rows, note)

    def _chart(self, measured: Measured) -> dict[str, Any]:
        return {
            "title": self._name(measured.limits[0]),
            "values": measured.values.tolist(),
            "failed": [check.result == FAIL for check in measured.series],
            "limits": [sides(check.limit) for check in measured.series],
        }

    def _values(self) -> dict[str, Any]:
        def cell(measured: Measured, position: int) -> list[Any]:
            check = measured.by_gear.get(position)
            return [self._value(check, measured.decimals), _mark(check)] if check else [None, ""]

        gears = self.subject.gears
        verdicts = {verdict: self.say(f"common.{verdict}") for verdict in VERDICTS}
        return {
            "title": self.say("values"),
            "note": self.say("values_legend"),
            "keys": list(map(self.say, ["serial", "verdict", *["revision"] * self.is_mixed])),
            "headings": [self._name(each.limits[0], brief=True) for each in self.measured],
            "gears": [
                [gear.serial, verdicts[gear.verdict], *[gear.revision] * self.is_mixed]
                for gear in gears
            ],
            "accepted": [gear.verdict == ACCEPTED for gear in gears],
            "cells": [[cell(each, n) for each in self.measured] for n in range(len(gears))],
        }

    def _remarks(self) -> dict[str, Any]:
        rows = []
        for gear in self.subject.gears:
            earlier = map(self._earlier, self.subject.earlier.get(gear.serial, ()))
            if lines := [*gear.remarks(self.lang), *earlier]:
                rows.append([gear.serial, self.say(f"common.{gear.verdict}"), "\n".join(lines)])
        return self._table("remarks", "serial:2 verdict:2 reason:10", rows)

    def _earlier(self, earlier: Earlier) -> str:
        key, flank, unit, measured_at, scaled = earlier
        values = (
            self.say(f"checks.defect_{CONTACT_DEFECTS[each]}")
            if unit == WORD
            else format_number(each / scale(unit), self.lang)
            for each in scaled
        )
        what = self._name(Limit(key, flank, unit=unit), brief=True)
        at = self.say("time", at=measured_at)
        return self.say("remeasured", what=what, values="; ".join(values), at=at)

    def _dispositions(self) -> dict[str, Any]:
        rows = [
            [
                each.serial or self.say("whole_batch"),
                self.say(f"batches.{each.decision}"),
                each.reason,
                f"{each.by}\n{self.say('time', at=each.at)}",
            ]
            for each in self.subject.batch.dispositions
        ]
        return self._table("dispositions", "serial:2 decision:3 reason:7 decided:3", rows)

    def _interpretations(self) -> dict[str, Any]:
        readings = (each.interpretations for each in self.subject.specifications)
        used = dict.fromkeys(code for own in readings for key, code in own if key in self.keys)
        return self._table("interpretations", "reading:1", [[self.say(code)] for code in used])

    def _files(self) -> dict[str, Any]:
        rows = []
        for upload in self.subject.uploads:
            came = [self.say("time", at=upload["uploaded_at"]), upload["uploaded_by"]]
            if reason := upload["void_reason"]:
                came.append(self.say("pages.void_because", reason=reason))
            rows += [
                [upload["upload"], f"{file['name']}\n{file['sha256']}", "\n".join(came)]
                for file in upload["files"]
            ]
        return self._table("files", "upload file:3 uploaded:1", rows)


def _figure(number: float, decimals: int) -> Figure:
    figure = Figure(round(number, decimals) if decimals else number)
    figure.decimals = decimals
    return figure


def _extremes(measured: Measured) -> list[Figure | None]:
    values = measured.values
    return [_figure(f(values), measured.decimals) if len(values) else None for f in (min, max)]


def _mark(check: Check) -> str:
    warns = check.result == FAIL and not check.decides
    return ("!" if warns else _MARKS.get(check.result, "")) + "†" * check.marginal
