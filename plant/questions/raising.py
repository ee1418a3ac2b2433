"""Questions that no upload raises, such as one about a refused file."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from acceptance.questions.doubts import Doubt, cause_of
from acceptance.questions.question import Question
from storage.database import Connection
from storage.results.questions import GONE, load_questions, save_answer, save_questions
from storage.trail import audit


def raise_question(
    connection: Connection, doubt: Doubt, actor: str, detail: Mapping[str, Any] | None = None
) -> Question:
    """Ask about some batches, or about nothing but the list. `detail` goes into the event.

    The doubt's kind and key are its cause. If that was asked before, its question is returned.
    """
    doubt = replace(doubt, cause=cause_of(doubt.kind, doubt.key))
    if not load_questions(connection, causes=[doubt.cause]):
        event_id = audit.record(
            connection, actor, "question", {"name": doubt.file, **(detail or {})}
        )
        save_questions(connection, event_id, [doubt])
    [question] = load_questions(connection, causes=[doubt.cause])
    return question


def close_question(connection: Connection, question: Question, reason: str, actor: str) -> None:
    """Record that the cause of a question from `raise_question` has gone."""
    save_answer(connection, question, GONE, "", reason, actor)
