"""The same bytes under another name are a duplicate, unless they may be a failure that recurs."""

from acceptance.judging.history.unknowns import FAILURE_AGAIN
from ingest.validation.clean_file import CleanFile
from plant.upload.arrival import Admitted
from plant.upload.records import Records
from schemas.times import DATE_ONLY, MISSING


def may_fail_again(records: Records, file: CleanFile, earlier: int) -> bool:
    """Tell cheaply whether a copy of the upload `earlier` is worth judging."""
    lacks_time_of_day = (file.readings.timing & (DATE_ONLY | MISSING)).any()
    return bool(lacks_time_of_day and records.verdicts_of(earlier).gear_table.has_failed.any())


def raises_question(copy: Admitted) -> bool:
    """Whether a copy has a new name, and brings a cleared failure again."""
    arrivals = copy.past.trail.arrivals.values()
    namesakes = [each for each in arrivals if each.sha256 == copy.arrival.sha256]
    if sum(each.name == copy.arrival.name for each in namesakes) > 1:  # it is one of them
        return False
    doubts = [doubt for question in copy.judge().verdicts.questions for doubt in question.doubts]
    return any(doubt.kind == FAILURE_AGAIN and doubt.upload == copy.upload for doubt in doubts)
