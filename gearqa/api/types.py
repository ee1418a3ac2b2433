"""The classes that the functions take and return."""

from acceptance.batches import Batch
from acceptance.checks import Check
from acceptance.limits import Limit
from acceptance.specification import Specification
from acceptance.verdicts import Gear, Verdicts
from ingest.options import ReadOptions
from ingest.storing import Upload
from schemas.problems import InputError, Problem
from schemas.version import software_version

__version__ = software_version()

__all__ = [
    "Batch",
    "Check",
    "Gear",
    "InputError",
    "Limit",
    "Problem",
    "ReadOptions",
    "Specification",
    "Upload",
    "Verdicts",
]
