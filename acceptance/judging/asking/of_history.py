"""Doubts about a gear's history: an order that is unknown, and a failure that comes again."""

from collections.abc import Iterator

import numpy as np

from acceptance.judging.asking.found import Found, Scene
from acceptance.judging.history.fates import NO_SET, Fate
from acceptance.judging.history.following import History
from acceptance.judging.history.unknowns import (
    FAILURE_AGAIN,
    UNKNOWN_ORDER,
    order_cause,
    repeat_cause,
)
from acceptance.questions.doubts import cause_of


def unknown_orders(scene: Scene, history: History) -> Iterator[Found]:
    """Find each failure that a pass would clear, if someone said that the pass is later."""
    unknown_pass = history.outcome.unknown_pass
    for failed in np.flatnonzero(unknown_pass != NO_SET).tolist():
        good = int(unknown_pass[failed])
        cells = (scene.excerpt(failed), scene.excerpt(good))
        failed_place = scene.trail.place_of(int(scene.uploads[failed]))
        # A file with no times is later or not as a whole. A day's sheet may be so for one gear.
        gear = scene.names[scene.gear_of(good)] if cells[1].measured_at else None
        doubt = scene.doubt_about(
            good,
            kind=UNKNOWN_ORDER,
            key=cause_of(failed_place, gear),
            params={"failed_in": cells[0].file},
            cells=cells,
            cause=order_cause(scene, failed, good),
        )
        yield Found(doubt, scene.gear_of(good))


def failures_again(scene: Scene, history: History) -> Iterator[Found]:
    """Find each repeat of a cleared failure that would stand, if it were a new measurement."""
    measured = scene.grouped.measured
    fate = history.outcome.fate
    for repeat in np.flatnonzero(history.outcome.may_be_new).tolist():
        gear = scene.gear_of(repeat)
        start, end = np.searchsorted(measured.gear, [gear, gear + 1])
        is_of_series = measured.limit[start:end] == measured.limit[repeat]
        is_shown = is_of_series & np.isin(fate[start:end], (Fate.CLEARED, Fate.COUNTS))
        shown = [*(start + np.flatnonzero(is_shown)), repeat]
        doubt = scene.doubt_about(
            repeat,
            kind=FAILURE_AGAIN,
            key=cause_of(scene.names[gear]),
            params={},
            cells=tuple(scene.excerpt(chosen) for chosen in shown),
            cause=repeat_cause(scene, repeat),
        )
        yield Found(doubt, gear)
