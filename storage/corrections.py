"""Mending mistakes without erasing: voiding an upload, and settling which attempt counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acceptance import editions, settling
from acceptance.judging.judge import Judgement
from acceptance.outcomes import REJECTED, SCRAPPED
from schemas.problems import refusal
from schemas.readings import GEAR_KEY
from schemas.spelling import parse_label
from storage import audit
from storage.database import Connection, Store
from storage.frames import among, query, scalar
from storage.history import judge_stored
from storage.judgements import load_gears, save_checks, save_judgement, save_verdicts
from storage.names import as_stored, spelt_as
from storage.scrap import scrapped
from storage.trail import load_trail, save_settlements
from storage.uploads import NOT_VOID

_LIVE = f"SELECT upload_id FROM uploads WHERE {NOT_VOID}"


@dataclass(frozen=True)
class Change:
    part: str
    batch: str
    serial: str
    before: str
    after: str | None  # None for a gear that only a void upload named
    scrapped: bool = False  # it is then rejected before and after
    has_failed: bool = False  # before it was mended; a sampled lot is judged by that

    @property
    def states(self) -> tuple[str, str | None]:
        """Before and after, as people are shown them."""
        return (SCRAPPED, self.after and SCRAPPED) if self.scrapped else (self.before, self.after)


def changes_of(connection: Connection, before: pd.DataFrame, after: pd.DataFrame) -> list[Change]:
    """One for each gear of two tables that list the same gears."""
    return [
        Change(
            old.part,
            old.batch,
            old.serial,
            REJECTED if is_scrapped else old.verdict,
            None if pd.isna(new.verdict) else REJECTED if is_scrapped else new.verdict,
            is_scrapped,
            bool(new.has_failed),
        )
        for old, new, is_scrapped in zip(
            before.itertuples(),
            after.itertuples(),
            scrapped(connection, before).tolist(),
            strict=True,
        )
    ]


def judge_today(connection: Connection, gears: pd.DataFrame) -> Judgement:
    return judge_stored(connection, gears.assign(edition=editions.PRESENT))


def void_upload(store: Store, upload: int, reason: str, actor: str) -> list[Change]:
    reason = audit.require_reason(reason)
    with store.writing() as connection:
        _require_live(connection, upload)
        gears = load_gears(connection, upload=upload)
        event_id = audit.record(connection, actor, "void", {"upload": upload, "reason": reason})
        connection.execute("INSERT INTO voids VALUES (?, ?)", [upload, event_id])
        within = among("batch_id", gears.batch_id.to_numpy())
        sql = f"SELECT gear_id FROM verdicts WHERE {within} AND event_id IN ({_LIVE})"
        remains = gears.gear_id.isin(query(connection, sql).gear_id)
        gone, kept = gears[~remains], gears[remains].reset_index(drop=True)
        after = gone.assign(verdict=None, measured_at=pd.NaT, has_failed=False)
        if len(kept):
            judgement = judge_today(connection, kept)
            save_checks(connection, event_id, judgement)
            after = pd.concat([after, judgement.verdicts.gear_table])
        after = after.astype({"verdict": "str", "missing": "str"}).assign(unchanged=False)
        save_verdicts(connection, event_id, after)
        changes = changes_of(connection, pd.concat([gone, kept]), after)
    return [change for change in changes if change.before != change.after]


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
        _require_live(connection, upload)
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
        save_judgement(connection, event_id, settled)
        return changes_of(connection, touched, settled.verdicts.gear_table)


def _by_key(choice: settling.Choice) -> settling.Choice:
    if choice.characteristic is None:
        return choice
    label = parse_label(choice.characteristic)
    return choice._replace(characteristic=label.characteristic, flank=label.flank or choice.flank)


def _require_live(connection: Connection, upload: int) -> None:
    if not 0 < upload < 2**31 or not scalar(connection, f"{_LIVE} AND upload_id = ?", [upload]):
        raise refusal("batches.no_such_upload", upload=upload)
