"""Looking questions up."""

from acceptance.questions.question import Question
from schemas.problems import refusal
from storage.database import Connection, Store
from storage.measurements.doubts import uploads_with
from storage.measurements.names import as_stored
from storage.results.questions import load_questions


def list_questions(
    store: Store,
    part: str | None = None,
    batch: str | None = None,
    serial: str | None = None,
    upload: int | None = None,
    only_open: bool = True,
) -> list[Question]:
    """List questions, oldest first. Each argument that is given narrows the list."""
    with store.reading() as connection:
        questions = load_questions(connection, only_open=only_open)
        if not questions:
            return []
        batch, serial, _ = as_stored(connection, part, batch, serial)
        if upload is not None:
            questions = [each for each in questions if _is_of_upload(connection, each, upload)]
    return [question for question in questions if _concerns(question, (part, batch, serial))]


def questions_of_batch(connection: Connection, part: str, batch: str) -> list[Question]:
    """List the open and the answered questions on a batch or its gears, oldest first."""
    return [
        question
        for question in load_questions(connection)
        if (question.is_open or question.given) and (part, batch) in question.batches
    ]


def get_question(store: Store, number: int) -> Question:
    """Load a question, or raise `InputError` if there is none of this number."""
    with store.reading() as connection:
        return find_question(connection, number)


def find_question(connection: Connection, number: int) -> Question:
    """Do as `get_question` does, within a transaction that is already open."""
    questions = load_questions(connection, number=number)
    if not questions:
        raise refusal("questions.no_such_question", number=number)
    return questions[0]


def _is_of_upload(connection: Connection, question: Question, upload: int) -> bool:
    """Whether the upload raised the question, or holds its cause now."""
    if any(doubt.upload == upload for doubt in question.doubts):
        return True
    return upload in uploads_with(connection, question.doubts)


def _concerns(question: Question, wanted: tuple[str | None, ...]) -> bool:
    """Whether it concerns a gear or a batch with this part, batch and serial. None is any."""
    if all(name is None for name in wanted):
        return True
    subjects = [*question.gears, *((part, batch, None) for part, batch in question.batches)]
    return any(
        all(name in (None, its) for name, its in zip(wanted, subject, strict=True))
        for subject in subjects
    )
