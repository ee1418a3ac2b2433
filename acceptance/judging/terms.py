"""What each gear is held to: its specification, and what that says of its history."""

from collections.abc import Sequence

import numpy as np

from acceptance.parts import editions
from acceptance.parts.specification import Specification
from schemas.columns import Array
from schemas.times import SECOND

_ANY_NUMBER = 2**30


class Terms:
    """The terms on which gears are judged. Each array has one entry a gear."""

    def __init__(self, specifications: Sequence[Specification], held_to: Array) -> None:
        definitions = [each.definition for each in specifications]
        edition = np.array([each.edition for each in specifications], np.int8)[held_to]
        pause = np.array([each.same_run_seconds * SECOND for each in definitions], np.int64)
        attempts = np.array([each.attempts or _ANY_NUMBER for each in definitions], np.int32)

        self.specifications = specifications
        self.held_to = held_to  # a position in `specifications`
        self.has_history = edition >= editions.SECOND
        self.has_lapses = edition >= editions.THIRD
        self.pause = pause[held_to] * self.has_history  # the shortest that ends a run
        self.teeth = np.array([each.teeth or 0 for each in definitions], np.int16)[held_to]
        self.attempts_allowed = attempts[held_to]
