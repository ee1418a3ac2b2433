"""Settling which of a gear's attempts counts."""

import numpy as np

from acceptance.judging import settling
from plant.control.watching import check_points
from plant.correct.changes import Change, changes_of
from plant.correct.void import require_live
from plant.look_up.judging import judge_today
from schemas.problems import refusal
from schemas.readings import GEAR_KEY
from schemas.spelling import parse_label
from storage.database import Store
from storage.measurements.history import load_trail, save_settlements
from storage.measurements.names import as_stored, spelt_as
from storage.results.verdicts import load_gears, save_judgement
from storage.trail import audit


def settle(
    store: Store,
    upload: int,
    reason: str | None,
    actor: str,
    gear: tuple[str | None, str | None, str | None] = (None, None, None),
    choice: settling.Choice = settling.Choice(),  # noqa: B008 - it is a tuple
    as_history: bool = False,
) -> list[Change]:
    """Makes an upload's sets count, and gives each gear that this touches.

    `gear` is a part, a batch and a serial, which narrow it. `as_history` says instead that the
    upload is older than what came before it. With no `reason` it is only a preview.
    """
    reason = None if reason is None else audit.require_reason(reason)
    part, batch, serial = gear
    if as_history if serial else any(each is not None for each in choice):
        raise refusal("batches.settle_needs_gear")
    with store.writing(keep=reason is not None) as connection:
        require_live(connection, upload)
        gears = load_gears(connection, part, as_stored(connection, part, batch)[0], upload=upload)
        if serial:
            gears = gears[gears.serial == spelt_as(gears.serial, serial)].reset_index(drop=True)
        if serial and len(gears) > 1:
            raise refusal("batches.which_gear", upload=upload, serial=serial)
        judged = judge_today(connection, gears)
        if serial:
            chosen = settling.chosen_for_gear(judged, upload, _by_key(choice))
            sets = settling.settlements(judged, chosen)
        elif as_history and (judged.readings.upload == upload).any():
            trail = load_trail(connection, gears, judged.readings)
            sets = settling.chosen_by_clock(judged, trail, upload)
        else:
            sets = settling.settlements(judged, settling.chosen_for_upload(judged, upload))
        if not sets:
            raise refusal("batches.nothing_to_settle", upload=upload)
        touched = gears.iloc[np.unique([each.gear for each in sets])].reset_index(drop=True)
        named = {name: touched[name][0] for name in GEAR_KEY if touched[name].nunique() == 1}
        detail = named | {"upload": upload, "as_history": as_history, "reason": reason}
        event_id = save_settlements(connection, gears, sets, detail, actor)
        settled = judge_today(connection, touched)
        save_judgement(connection, event_id, settled.verdicts)
        check_points(connection, event_id, touched, settled.readings)
        return changes_of(connection, touched, settled.verdicts.gear_table)


def _by_key(choice: settling.Choice) -> settling.Choice:
    if choice.characteristic is None:
        return choice
    label = parse_label(choice.characteristic)
    return choice._replace(characteristic=label.characteristic, flank=label.flank or choice.flank)
