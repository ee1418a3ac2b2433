"""Doubts about printed results that pass, where the same results worked out from traces fail."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from acceptance.judging.asking.found import Found, Scene
from acceptance.judging.asking.of_files import are_measured_again
from acceptance.judging.evidence.gathering import gather_evidence
from acceptance.judging.grouping.grouped import group_into_sets
from acceptance.judging.history.fates import Fate
from acceptance.judging.history.following import History
from acceptance.questions.doubts import cause_of
from schemas.frames.readings import Readings
from schemas.units import to_scaled

_KIND = "trace_against_print"
_ROUNDING = to_scaled(0.05)  # µm; a machine prints tenths


def doubts_of_traces(
    readings: Readings, printed: pd.DataFrame | None, scene: Scene, history: History
) -> Iterator[Found]:
    """Find the sets that would fail by their traces. `printed` is what `printed_too` found."""
    if printed is None:
        return
    differing = printed[(printed.value - printed.value_printed).abs() > _ROUNDING]
    if differing.empty:
        return
    traced = _by_traces(readings, differing, scene)
    failing = np.flatnonzero(traced.grouped.fails).tolist()
    failures = {traced.facts_of(chosen): chosen for chosen in failing}
    is_wanted = np.isin(scene.grouped.measured.gear, traced.grouped.measured.gear[failing])
    is_wanted &= ~scene.grouped.fails & (history.outcome.fate != Fate.REPEAT)
    has_gone = are_measured_again(scene, history, is_wanted)
    trace_of_upload = dict(zip(differing.upload_printed, differing.upload, strict=True))

    for chosen in np.flatnonzero(is_wanted).tolist():
        facts = scene.facts_of(chosen)
        if facts not in failures:
            continue
        gear = scene.gear_of(chosen)
        key = scene.limit_of(chosen).characteristic
        trace_file = scene.trail.name_of(trace_of_upload.get(scene.uploads[chosen], 0))
        of_trace = traced.excerpt(failures[facts])._replace(file=trace_file, line=0)
        doubt = scene.doubt_about(
            chosen,
            kind=_KIND,
            key=cause_of(scene.names[gear], key),
            params={"near": key},
            cells=(scene.excerpt(chosen), of_trace),
            cause=cause_of(_KIND, facts),
        )
        yield Found(doubt, gear, bool(has_gone[chosen]))


def _by_traces(readings: Readings, differing: pd.DataFrame, scene: Scene) -> Scene:
    """Group the readings again, with the traces' values in place of the printed ones."""
    value = readings.value.to_numpy().copy()
    value[differing.row_printed] = differing.value
    evidence = gather_evidence(readings.assign(value=value), scene.terms, scene.trail)
    grouped = group_into_sets(evidence.readings, scene.terms, scene.trail, evidence.printed)
    return Scene(grouped, scene.terms, scene.trail)
