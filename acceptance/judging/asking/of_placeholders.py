"""Doubts about values that are awaited: a machine's blanks, and formulas with no result."""

from collections.abc import Iterator, Mapping

import numpy as np

from acceptance.judging.asking.found import Found, Scene
from acceptance.judging.evidence.gathering import Evidence
from acceptance.judging.history.fates import Fate
from acceptance.judging.history.following import History
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from acceptance.questions.doubts import Doubt, Excerpt, cause_of
from acceptance.questions.effects import Effect
from schemas.columns import rows_of
from schemas.placeholders.columns import of_kind
from schemas.placeholders.kinds import AWAITED, Kind
from schemas.spelling import Label

_KINDS = {Kind.BLANK: "left_blank", Kind.UNCALCULATED: "uncalculated"}

Awaited = Mapping[int, Found]  # by the placeholder's position among the given readings


def awaited_values(evidence: Evidence, terms: Terms, trail: Trail) -> Awaited:
    """Describe each placeholder as a doubt, whether or not its value has come since."""
    rows = np.flatnonzero(of_kind(evidence.readings, *AWAITED)[: len(evidence.given_positions)])
    if not len(rows):
        return {}
    placeholders = evidence.readings.iloc[rows]
    # A log brings its blanks again as it grows, and they are the same ones.
    placeholders = placeholders.assign(log=trail.logs(placeholders.upload.to_numpy()))
    awaited = {}
    for position, row in zip(evidence.given_positions[rows], rows_of(placeholders), strict=True):
        kind = _KINDS[Kind(row.kind)]
        name = terms.names[row.gear]
        heading = Label(row.characteristic, row.flank, row.tooth, section=row.section).as_keys()
        doubt = Doubt(
            kind=kind,
            key=row.characteristic,
            params={"near": row.characteristic},
            cells=(Excerpt(row.line, heading, row.cell.strip("?"), name.serial),),
            gears=(name,),
            file=trail.name_of(row.upload),
            upload=row.upload,
            origin=row.log,
            cause=cause_of(kind, name, heading, row.log, row.line),
        )
        awaited[int(position)] = Found(doubt, row.gear)
    return awaited


def drop_disregarded(evidence: Evidence, awaited: Awaited, terms: Terms, trail: Trail) -> Evidence:
    """Drop the placeholders whose values, an engineer has said, are not needed."""
    positions = [
        position
        for position, found in awaited.items()
        if terms.asks[found.gear] and trail.answers.get(found.doubt.cause) is Effect.DISREGARD
    ]
    if not positions:
        return evidence
    is_dropped = np.zeros(len(evidence.readings), bool)
    is_dropped[np.flatnonzero(np.isin(evidence.given_positions, positions))] = True
    return evidence.without(is_dropped)


def doubts_of_placeholders(
    awaited: Awaited, evidence: Evidence, scene: Scene, history: History
) -> Iterator[Found]:
    """Find the placeholders that hold their gears. Those that have been filled have gone."""
    if not awaited:
        return
    grouped = scene.grouped
    holds = grouped.measured.of_limit("resembles") & (history.outcome.fate != Fate.EXPLAINED)
    rows = grouped.sets.rows[np.repeat(holds, grouped.sets.sizes)]
    given = evidence.given_positions
    holding = set(given[rows[rows < len(given)]].tolist())
    for position, found in awaited.items():
        yield found._replace(has_gone=position not in holding)
