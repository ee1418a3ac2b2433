"""Judging stored gears from their stored readings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from acceptance.judging.conversion import undrawn_blanks
from acceptance.judging.evidence import relied_on
from acceptance.judging.judge import Judgement, judge
from acceptance.judging.sizes import convert_sizes
from acceptance.judging.trail import Ordering
from acceptance.parts import editions
from plant.look_up.older_readings import load_measured
from storage.database import Connection
from storage.measurements.gears import specifications_of
from storage.measurements.history import load_trail
from storage.measurements.readings import load_readings


def judge_stored(connection: Connection, gears: pd.DataFrame) -> Judgement:
    """Judges `load_gears`' gears again, each by its `revision` and `edition`."""
    return ready_to_judge(connection, gears)()


def ready_to_judge(connection: Connection, gears: pd.DataFrame) -> Callable[[], Judgement]:
    """Loads all that `judge_stored` needs, so that the judging can follow when the turn is over."""
    held_to, specifications, _ = specifications_of(connection, gears)
    readings = load_measured(connection, gears)
    trail = load_trail(connection, gears, readings)
    return partial(judge, gears.assign(held_to=held_to), readings, specifications, trail)


def marked_readings(judgement: Judgement) -> pd.DataFrame:
    """With `superseded` for the readings on which no verdict rests."""
    readings = judgement.readings.assign(superseded=~relied_on(judgement))
    return readings[~undrawn_blanks(readings, judgement.held_to, judgement.specifications)]


def void_readings(connection: Connection, gears: pd.DataFrame, judged: Judgement) -> pd.DataFrame:
    """The gears' void readings, converted as the others were in `judged`, but for f″ir."""
    stored = load_readings(connection, gears, void=True)
    held_to = judged.held_to[stored.gear.to_numpy()]
    readings = convert_sizes(stored, held_to, judged.specifications).readings
    return readings[~undrawn_blanks(readings, judged.held_to, judged.specifications)]


def judge_today(connection: Connection, gears: pd.DataFrame) -> Judgement:
    return judge_stored(connection, gears.assign(edition=editions.PRESENT))


def judge_if_ordered(connection: Connection, gears: pd.DataFrame, ordering: Ordering) -> Judgement:
    """Judge by today's rules, as if an upload had been settled."""
    gears = gears.assign(edition=editions.PRESENT)
    held_to, specifications, _ = specifications_of(connection, gears)
    readings = load_measured(connection, gears)
    trail = load_trail(connection, gears, readings)
    trail = replace(trail, orderings=[*trail.orderings, ordering])
    return judge(gears.assign(held_to=held_to), readings, specifications, trail)
