"""A part's pass/fail checks, such as `Visual`: their limits, and what can be wrong with them."""

import re
from collections.abc import Iterator

from acceptance.parts.limits import DRAWING, Limit, Rule
from schemas.characteristics import CHARACTERISTICS, SIZES
from schemas.definitions.parts import DrawingLimit, Part
from schemas.problems import Problem
from schemas.spelling import feature_key, plain_section
from schemas.units import PASS_FAIL
from schemas.words import NOT_MEASURED, Vocabulary, plain_word

_KEYS = {"pass_fail", "good", "bad", "require_sections"}
# Exports and the station use these, so no part may turn them round.
_ALWAYS_GOOD = ("pass", "+")
_ALWAYS_BAD = ("fail",)


def pass_fail_limit(key: str, drawing: DrawingLimit) -> Limit:
    """Make the limit of a pass/fail check. Its words stay in the definition."""
    sections = dict.fromkeys(map(plain_section, drawing.require_sections or ()))
    return Limit(
        key, unit=PASS_FAIL, clause=DRAWING, rule=Rule.DEFECT, required_sections=tuple(sections)
    )


def pass_fail_problems(part_id: str, part: Part) -> Iterator[Problem]:
    """Find the pass/fail checks that cannot be judged by."""
    for key, drawing in part.limits.items():
        if drawing.unit == PASS_FAIL or _has_inner_check(drawing):
            yield Problem("parts.pass_fail_with_numbers", {"part": part_id, "key": key})
        elif drawing.is_pass_fail:
            yield from _check_problems(part_id, part, key)


def _check_problems(part_id: str, part: Part, key: str) -> Iterator[Problem]:
    named = {"part": part_id, "key": key}
    drawing = part.limits[key]
    if key in CHARACTERISTICS or feature_key(key) in SIZES:
        yield Problem("parts.pass_fail_of_measured", named)
    has_figures = key in part.uncertainty or key in part.capability
    if has_figures or drawing.model_dump(exclude_defaults=True).keys() - _KEYS:
        yield Problem("parts.pass_fail_with_numbers", named)
    for code, word in _faulty_words(drawing.words):
        yield Problem(f"parts.{code}", named | {"word": word})


def _has_inner_check(drawing: DrawingLimit) -> bool:
    tables = filter(None, (drawing.left, drawing.right, *drawing.sections.values()))
    return any(table.is_pass_fail or _has_inner_check(table) for table in tables)


def _faulty_words(words: Vocabulary) -> Iterator[tuple[str, str]]:
    """Give the code of each fault, with its word."""
    for word in (*words.good, *words.bad):
        if not plain_word(word) or re.fullmatch(NOT_MEASURED, word.strip()):
            yield "word_of_no_result", word
    good = {plain_word(word) for word in (*words.good, *_ALWAYS_GOOD)}
    for word in dict.fromkeys((*words.bad, *_ALWAYS_BAD)):
        if plain_word(word) in good:
            yield "word_both_ways", word
