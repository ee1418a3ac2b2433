"""Names, limits, figures and tables, as every section of a report words them."""

from typing import Any

from acceptance.parts.limits import Limit, Rule
from acceptance.reports.batch.subject import Subject
from acceptance.verdicts.checks import Check, limits_text
from acceptance.verdicts.outcomes import FAIL, INCOMPLETE, PASS_BY_ALLOWANCE
from schemas.characteristics import CHARACTERISTICS, label_of, symbol_of
from schemas.messages import say
from schemas.units import format_number, scale, unit_label

Table = dict[str, Any]

_MARKS = {FAIL: "×", PASS_BY_ALLOWANCE: "*", INCOMPLETE: "?"}


class Name(str):
    """Begins with `symbol`, which print sets with a subscript."""

    symbol = ""


class Figure(float):
    """Print pads it to `decimals`, so that a column lines up."""

    decimals = 0


class Wording:
    def __init__(self, subject: Subject, lang: str) -> None:
        self.subject, self.lang = subject, lang

    def say(self, name: str, /, **params: Any) -> str:
        return say(name if "." in name else f"report.{name}", self.lang, **params)

    def _table(self, name: str, columns: str, rows: list[list[Any]], note: str = "") -> Table:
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
        words = (symbol_of if brief else label_of)(limit.name, self.lang)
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
        return check.value_text(self.lang) if isinstance(value, str) else as_figure(value, decimals)


def as_figure(number: float, decimals: int) -> Figure:
    figure = Figure(round(number, decimals) if decimals else number)
    figure.decimals = decimals
    return figure


def mark(check: Check) -> str:
    warns = check.result == FAIL and not check.decides
    return ("!" if warns else _MARKS.get(check.result, "")) + "†" * check.marginal
