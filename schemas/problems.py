"""Coded problems: why input is refused, or what deserves a warning."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from schemas.messages import say, say_remedy

# Enough to show the pattern of a fault that repeats down a whole column.
SHOWN_PER_KIND = 20
_LONGEST_VALUE = 80


@dataclass(frozen=True)
class Problem:
    """One fault, and where it is. `more` counts faults of the same kind that are not listed."""

    code: str
    params: Mapping[str, Any] = field(default_factory=dict)
    file: str | None = None
    line: int | None = None
    column: str | None = None
    value: str | None = None
    more: int = 0

    def message(self, lang: str = "en") -> str:
        """Say what is wrong."""
        sentence = say(self.code, lang, **self.params)
        # The system's own words for a cause have no full stop.
        cause = str(self.params.get("cause") or "").rstrip(".")
        return f"{sentence}." if cause and sentence.endswith(cause) else sentence

    def remedy(self, lang: str = "en") -> str:
        """Say what to do about it; "" if there is nothing to do."""
        return say_remedy(self.code, lang, **self.params)

    def text(self, lang: str = "en") -> str:
        """Say the place, the fault and the remedy, on one line."""
        place = [self.file] if self.file else []
        if self.line is not None:
            place.append(say("common.at_line", lang, line=self.line))
        if self.column:
            place.append(say("common.at_column", lang, column=_shortened(self.column)))
        if self.value:
            place.append(say("common.at_value", lang, value=_shortened(self.value)))
        words = [self.message(lang), self.remedy(lang)]
        if self.more:
            words.append(say("common.more_like_it", lang, count=self.more))
        sentence = " ".join(filter(None, words))
        return f"{', '.join(place)}: {sentence}" if place else sentence

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Give the problem as plain data, for JSON."""
        return {
            "code": self.code,
            "file": self.file,
            "line": self.line,
            "column": self.column,
            "value": self.value and _shortened(self.value),
            "message": self.message(lang),
            "remedy": self.remedy(lang),
            "more": self.more,
        }


class InputError(Exception):
    """A request was refused and nothing of it was kept. `problems` holds every cause."""

    def __init__(self, problems: Iterable[Problem], warnings: Iterable[Problem] = ()) -> None:
        self.problems = tuple(problems)
        self.warnings = tuple(warnings)  # what else deserves a look before trying again
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(problem.text() for problem in self.problems)


def refusal(code: str, /, **params: Any) -> InputError:
    """Make the error for a single problem that has no place in a file."""
    return InputError([Problem(code, params)])


def tidy(problems: Iterable[Problem], file: str) -> list[Problem]:
    """Name one file's problems with it, group them by code, and put each group in line order.

    A group is cut at `SHOWN_PER_KIND`, and its last problem counts the rest.
    """
    by_code: dict[str, list[Problem]] = {}
    hidden: Counter[str] = Counter()
    for problem in sorted(problems, key=lambda problem: problem.line or 0):
        shown = by_code.setdefault(problem.code, [])
        named = replace(problem, file=problem.file or file, more=0)
        hidden[problem.code] += problem.more
        if named in shown:
            continue
        if len(shown) < SHOWN_PER_KIND:
            shown.append(named)
        else:
            hidden[problem.code] += 1
    for code, shown in by_code.items():
        shown[-1] = replace(shown[-1], more=hidden[code])
    return list(chain.from_iterable(by_code.values()))


def _shortened(text: str) -> str:
    visible = "".join(sign if sign.isprintable() else "·" for sign in text[:_LONGEST_VALUE])
    return visible + "…" if len(text) > _LONGEST_VALUE else visible
