"""Predicting backlash for a pair whose members name stored parts and batches."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from acceptance.assembly import Pair, Pairing, pair_gears, predict_backlash, study_backlash
from acceptance.assembly.backlash.catalogued import with_parts
from acceptance.assembly.backlash.measured import one_row_a_part
from acceptance.assembly.backlash.pair import GEARS, MemberName
from acceptance.batches.batch import CONCESSION, RELEASE, Batch
from acceptance.parts.specification import Specification
from acceptance.verdicts.outcomes import ACCEPTED
from plant.look_up.judging import judge_stored
from schemas.columns import Array
from schemas.problems import Problem, refusal
from storage.database import Connection, Store
from storage.results.batches import load_batches
from storage.results.scrap import scrapped
from storage.results.verdicts import load_gears
from storage.setup.catalogue import current_parts


@dataclass(frozen=True, eq=False)
class StoredPair:
    pair: Pair
    # For each member with stored gears: one gear a row, one characteristic a column, in µm.
    measured: dict[MemberName, pd.DataFrame]
    accepted: dict[MemberName, pd.DataFrame]  # less those on hold, in rework or scrapped
    warnings: list[Problem]  # about the tolerances, so they hold for every result

    def backlash(self, lang: str = "en", **sampling: Any) -> dict[str, Any]:
        """What the tolerances give and, under `prediction`, what the measured parts give."""
        study = study_backlash(self.pair, **sampling)
        result = replace(study, warnings=self.warnings + study.warnings).to_dict(lang)
        if self.measured:
            prediction = predict_backlash(self.pair, self.measured, **sampling)
            result["prediction"] = prediction.to_dict(lang)
        return result

    def pairing(self, *, any_housing: bool = False) -> Pairing:
        if any(name not in self.accepted for name in GEARS):
            raise refusal("assembly.pairing_needs_batches")
        gears = [self.accepted[name] for name in GEARS]
        unfit = [
            Problem("assembly.not_accepted", {"member": name, "count": count})
            for name in GEARS
            if (count := len(self.measured[name]) - len(self.accepted[name]))
        ]
        pairing = pair_gears(self.pair, *gears, any_housing=any_housing)
        return replace(pairing, warnings=pairing.warnings + unfit + self.warnings)


def resolve_pair(
    connection: Connection, pair: Pair, parts: Mapping[str, Specification]
) -> StoredPair:
    """A member with no `batch` takes all its part's batches, and names a gear `batch/serial`."""
    pair, warnings = with_parts(pair, parts)
    measured, accepted = {}, {}
    for name, member in pair.members.items():
        if member.part is None:
            continue
        gears = load_gears(connection, member.part, member.batch)
        if gears.empty:
            if member.batch:
                raise refusal("assembly.no_such_batch", part=member.part, batch=member.batch)
            continue
        judgement = judge_stored(connection, gears)
        readings = judgement.counted_values
        frame = one_row_a_part(readings, parts[member.part], len(gears))
        frame.index = gears.serial if member.batch else gears.batch + "/" + gears.serial
        withheld = _withheld(gears, load_batches(connection, member.part, member.batch))
        withheld |= scrapped(connection, gears)
        measured[name] = frame
        accepted[name] = frame[(gears.verdict == ACCEPTED).to_numpy() & ~withheld]
    return StoredPair(pair, measured, accepted, warnings)


def _withheld(gears: pd.DataFrame, batches: list[Batch]) -> Array:
    """A gear's own release lifts an earlier hold on its batch; a batch's release frees no gear."""
    withheld = np.zeros(len(gears), bool)
    for batch in batches:
        within = (gears.batch_id == batch.id).to_numpy()
        for each in sorted(batch.dispositions, key=lambda each: each.at):
            stopped = each.decision not in (RELEASE, CONCESSION)
            if each.serial is None:
                withheld[within] |= stopped
            else:
                withheld[within & (gears.serial == each.serial).to_numpy()] = stopped
    return withheld


def stored_pair(
    store: Store, pair: Pair, parts: Mapping[str, Specification] | None = None
) -> StoredPair:
    """`parts` stand in for the catalogue."""
    if not any(member.part for member in pair.members.values()):
        return StoredPair(pair, {}, {}, [])  # typed numbers need no turn at the database
    with store.reading() as connection:
        return resolve_pair(connection, pair, parts or current_parts(connection))
