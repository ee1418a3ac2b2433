"""Questions, as the commands print them."""

from collections.abc import Sequence

import gearqa
from gearqa.cli.output import note
from schemas.messages import say

_MOST_CELLS = 6
_MOST_GEARS = 12


def ask(questions: "Sequence[gearqa.Question]", lang: str = "en") -> None:
    """Print open questions to standard error, and how to answer those that are stored."""
    for question in questions:
        for line in question_lines(question, lang):
            note(line)
    if any(question.number for question in questions):
        can_keep = any(answer.can_be_kept for each in questions for answer in each.answers)
        note(f"To answer: gearqa questions answer NUMBER ANSWER{' [--keep]' if can_keep else ''}")


def question_lines(question: "gearqa.Question", lang: str) -> list[str]:
    """Word a question, and under it its cells, its gears and the answers that it can be given."""
    lines = []
    for cell in question.cells[:_MOST_CELLS]:
        place = f"{cell.file}:{cell.line}" if cell.line else cell.file
        words = (place, cell.serial, cell.heading, cell.text, cell.measured_at)
        lines.append(" | ".join(filter(None, words)))
    if len(question.cells) > _MOST_CELLS:
        lines.append(say("common.more_like_it", lang, count=len(question.cells) - _MOST_CELLS))
    lines += question.problems(lang)[:_MOST_CELLS]
    lines += _concerned(question)
    if question.is_open:
        lines += _answers(question, lang)
    elif not question.given:
        lines.append(say("questions.is_closed", lang, number=question.number))
    return [question.remark(lang), *(f"  {line}" for line in lines)]


def _concerned(question: "gearqa.Question") -> list[str]:
    lines = []
    for part, batch in question.batches:
        serials = [gear.serial for gear in question.gears if gear[:2] == (part, batch)]
        if len(serials) > _MOST_GEARS:
            serials = [*serials[:_MOST_GEARS], f"… ({len(serials)})"]
        lines.append(" · ".join(filter(None, (part, batch, ", ".join(serials)))))
    return lines


def _answers(question: "gearqa.Question", lang: str) -> list[str]:
    lines = []
    for answer in question.answers:
        typed = answer.name
        if answer.takes_value:
            typed += f" --value {'|'.join(question.choices) or 'VALUE'}"
        if answer.sets_aside:
            typed += " --reason WHY"
        lines.append(f"[{typed}] {question.answer_text(answer.name, lang)}")
    return lines
