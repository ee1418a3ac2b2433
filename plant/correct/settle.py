"""Settling: which of a gear's attempts counts, or where an upload belongs in time."""

from typing import Any

import numpy as np

from acceptance.judging import settling
from acceptance.judging.trail import Ordering
from plant.control.watching import check_points
from plant.correct.changes import Change, changes_of
from plant.correct.differences import differing_gears
from plant.correct.void import require_live
from plant.look_up.judging import judge_if_ordered, judge_today
from schemas.frames.gears import StoredGears
from schemas.frames.readings import GEAR_KEY
from schemas.problems import refusal
from schemas.spelling import parse_label
from storage.database import Connection, Store
from storage.measurements.history import save_ordering, save_settlements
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
    """Settle one gear or a whole upload, and give each gear that this touches.

    `gear` is a part, a batch and a serial, which narrow it. With a serial, the upload's sets count
    and the gear's others were false. Without one, only the order is given: the upload is later
    than what arrived before it or, `as_history`, older. With no `reason` it is only a preview.
    """
    if reason is not None:
        reason = audit.require_reason(reason)
    part, batch, serial = gear
    has_choice = any(narrowing is not None for narrowing in choice)
    if (serial and as_history) or (has_choice and not serial):
        raise refusal("batches.settle_needs_gear")
    with store.writing(keep=reason is not None) as connection:
        require_live(connection, upload)
        stored_name, _, _ = as_stored(connection, part, batch)
        gears = load_gears(connection, part, stored_name, upload=upload)
        detail = {"upload": upload, "as_history": as_history, "reason": reason}
        if serial:
            touched = _one_gear(gears, serial, upload)
            event_id = _choose_sets(connection, touched, choice, detail, actor)
        else:
            touched = _changed_by_order(connection, gears, upload, as_history)
            detail = _shared_names(touched) | detail
            event_id = save_ordering(connection, gears.batch_id.to_numpy(), detail, actor)
        settled = judge_today(connection, touched)
        save_judgement(connection, event_id, settled.verdicts)
        check_points(connection, event_id, touched, settled.readings)
        return changes_of(connection, touched, settled.verdicts.gear_table)


def _one_gear(gears: StoredGears, serial: str, upload: int) -> StoredGears:
    """Pick the gear with this serial, if there is one. Several are refused."""
    matches = gears[gears.serial == spelt_as(gears.serial, serial)].reset_index(drop=True)
    if len(matches) > 1:
        raise refusal("batches.which_gear", upload=upload, serial=serial)
    return matches


def _choose_sets(
    connection: Connection,
    gear: StoredGears,
    choice: settling.Choice,
    detail: dict[str, Any],
    actor: str,
) -> int:
    """Record which of the gear's sets count, and return the event."""
    judged = judge_today(connection, gear)
    chosen = settling.chosen_for_gear(judged, detail["upload"], _by_key(choice))
    sets = settling.settlements(judged, chosen)
    if not sets:
        raise refusal("batches.nothing_to_settle", upload=detail["upload"])
    return save_settlements(connection, gear, sets, _shared_names(gear) | detail, actor)


def _changed_by_order(
    connection: Connection, gears: StoredGears, upload: int, as_history: bool
) -> StoredGears:
    """Pick the gears that are judged otherwise once the upload is put in order."""
    ordering = Ordering(
        event=audit.last_event(connection) + 1,
        upload=upload,
        gears=np.arange(len(gears)),
        as_history=as_history,
    )
    before = judge_today(connection, gears).verdicts
    after = judge_if_ordered(connection, gears, ordering).verdicts
    changed = differing_gears(before, after)
    if not len(changed):
        raise refusal("batches.nothing_to_settle", upload=upload)
    return gears.iloc[changed].reset_index(drop=True)


def _shared_names(gears: StoredGears) -> dict[str, str]:
    """Give the part, the batch and the serial, as far as all these gears have the same."""
    return {name: gears[name][0] for name in GEAR_KEY if gears[name].nunique() == 1}


def _by_key(choice: settling.Choice) -> settling.Choice:
    """Spell the chosen characteristic by its key, and take any flank from its label."""
    if choice.characteristic is None:
        return choice
    label = parse_label(choice.characteristic)
    return choice._replace(characteristic=label.characteristic, flank=label.flank or choice.flank)
