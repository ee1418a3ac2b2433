"""Questions: what gearqa cannot settle alone, and your answers."""

from acceptance.questions.question import Question as Question
from gearqa.api.arguments import PathLike, actor
from plant import Store
from plant.questions import answering
from plant.questions.listing import list_questions


def questions(
    part: str | None = None,
    batch: str | None = None,
    serial: str | None = None,
    *,
    upload: int | None = None,
    only_open: bool = True,
    db: PathLike | None = None,
) -> list[Question]:
    """List the open questions, oldest first.

    Args:
        part: Only those that concern this part.
        batch: Only those that concern this batch, or one of its gears.
        serial: Only those that concern this gear.
        upload: Only those of this upload.
        only_open: If false, the answered and the closed ones are listed too.
        db: The database.

    Raises:
        InputError: If the database cannot be used.
    """
    return list_questions(Store(db), part, batch, serial, upload, only_open)


def answer(
    question: int,
    answer: str,
    *,
    reason: str | None = None,
    value: str | None = None,
    keep: bool = False,
    db: PathLike | None = None,
    by: str | None = None,
) -> Question:
    """Answer an open question, and judge its gears again.

    Args:
        question: The question's number, from `questions`.
        answer: The name of one of its `answers`.
        reason: Why, for the audit trail. An answer that sets evidence aside needs one.
        value: One of the question's `choices`, for an answer that takes a value.
        keep: Whether an answer that `can_be_kept` also holds for the same tester's other files.
        db: The database.
        by: Your name, for the audit trail.

    Returns:
        The question, with its answer.

    Raises:
        InputError: If the question is not open, has no such answer, or its file is refused when
            it is read as the answer says.
    """
    store = Store(db)
    return answering.answer_question(
        store, question, answer, actor(by), reason=reason, value=value, keep=keep
    )


def withdraw_answer(
    question: int, reason: str, *, db: PathLike | None = None, by: str | None = None
) -> Question:
    """Take an answer back, and judge its gears again without it.

    Args:
        question: The question's number.
        reason: Why, for the audit trail.
        db: The database.
        by: Your name, for the audit trail.

    Returns:
        The question. It is open again, unless its cause has gone meanwhile.

    Raises:
        InputError: If the question has no answer, or the reason is empty.
    """
    return answering.withdraw_answer(Store(db), question, reason, actor(by))
