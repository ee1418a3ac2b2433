"""The kinds of question on which gear is which, and on refused files."""

from acceptance.questions.doubts import Doubt, Instruction
from acceptance.questions.effects import Answer, Effect, Kind

MARKED_SERIAL = "marked_serial"
SERIAL_AGAIN = "serial_again"
UNIQUE_SERIAL = "unique_serial"
MERGED_BATCHES = "merged_batches"
REFUSED_FILE = "refused_file"

# The topics of their instructions.
MARK = "mark"  # serials with the subject as their mark name the SAME gear, or gears that DIFFER
SERIALS = "serials"  # one serial in two batches names the SAME gear, or gears that DIFFER
MOVE = "move"  # gears of the subject batch go to the batch that is meant, if they are known there
OWN_BATCH = "own_batch"  # the option for the batch does not replace the file's
SAME = "same"
DIFFER = "differ"


def _on_mark(meaning: str) -> Answer:
    def instructions(doubt: Doubt, value: str) -> list[Instruction]:
        return [Instruction(MARK, doubt.params["mark"], meaning)]

    return Answer(meaning, Effect.READ_AGAIN, can_be_kept=True, instructions=instructions)


def _on_serials(meaning: str) -> Answer:
    def instructions(doubt: Doubt, value: str) -> list[Instruction]:
        return [Instruction(SERIALS, meaning=meaning)]

    return Answer(meaning, Effect.READ_AGAIN, can_be_kept=True, instructions=instructions)


def _move_back(doubt: Doubt, value: str) -> list[Instruction]:
    return [Instruction(MOVE, doubt.params["batch"], doubt.params["first"])]


def _keep_own_batch(doubt: Doubt, value: str) -> list[Instruction]:
    return [Instruction(OWN_BATCH)]


def _of_identity(name: str, *answers: Answer) -> Kind:
    """Declare a kind that no measurement settles, and that several files may raise together."""
    return Kind(name, answers, spans_files=True, closes_when_measured=False)


KINDS_OF_IDENTITY = (
    # A serial is another gear's with a mark. It concerns both records.
    _of_identity(MARKED_SERIAL, _on_mark(SAME), _on_mark(DIFFER)),
    # One serial is in two batches that were formed from dates. It concerns both records.
    _of_identity(SERIAL_AGAIN, _on_serials(SAME), _on_serials(DIFFER)),
    # A serial that is declared unique is in two batches. It concerns both records.
    _of_identity(
        UNIQUE_SERIAL,
        Answer(SAME, Effect.READ_AGAIN, instructions=_move_back),
        Answer(DIFFER, Effect.DISREGARD, sets_aside=True),
    ),
    # An option has put files that name different batches into one. It concerns the gears in both.
    _of_identity(
        MERGED_BATCHES,
        Answer("apart", Effect.READ_AGAIN, instructions=_keep_own_batch),
        Answer("together", Effect.DISREGARD),
    ),
    # A file was refused where nobody may be looking. It concerns the batches that it names.
    _of_identity(
        REFUSED_FILE,
        Answer("stored_otherwise", Effect.DISREGARD, sets_aside=True),
        Answer("not_needed", Effect.DISREGARD, sets_aside=True),
    ),
)
