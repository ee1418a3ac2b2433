"""A pair whose members name parts and batches: their tolerances and their measurements."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from acceptance.assembly import Pair, Pairing, pair_gears, predict_backlash, study_backlash
from acceptance.assembly.pair import GEARS, Member, MemberName
from acceptance.limits import Rule
from acceptance.outcomes import ACCEPTED, INCOMPLETE, has_result
from acceptance.specification import Specification
from schemas.problems import InputError, refusal
from schemas.units import from_scaled, to_scaled
from storage.database import Connection
from storage.judgements import load_verdicts


@dataclass(frozen=True, eq=False)
class StoredPair:
    pair: Pair
    # For each member with stored gears: one gear a row, one characteristic a column, in µm.
    measured: dict[MemberName, pd.DataFrame]
    accepted: dict[MemberName, pd.DataFrame]

    def backlash(self, lang: str = "en", **sampling: Any) -> dict[str, Any]:
        """What the tolerances give and, under `prediction`, what the measured parts give."""
        try:
            by_tolerances = study_backlash(self.pair, **sampling).to_dict(lang)
        except InputError:
            if not self.measured:
                raise
            by_tolerances = {}  # a standard may lack a tolerance that measurements make up for
        if not self.measured:
            return by_tolerances
        prediction = predict_backlash(self.pair, self.measured, **sampling).to_dict(lang)
        return by_tolerances | {"prediction": prediction}

    def pairing(self) -> Pairing:
        if any(name not in self.accepted for name in GEARS):
            raise refusal("assembly.pairing_needs_batches")
        return pair_gears(self.pair, self.accepted["pinion"], self.accepted["wheel"])


def resolve_pair(
    connection: Connection, pair: Pair, parts: Mapping[str, Specification]
) -> StoredPair:
    tolerances, measured, accepted = {}, {}, {}
    for name, member in pair.members.items():
        if member.part is None:
            continue
        if member.part not in parts:
            raise refusal("parts.unknown", part=member.part, known=", ".join(parts) or "—")
        tolerances[name] = _tolerances(parts[member.part], member)
        frame, is_accepted = _measurements(connection, member)
        if len(frame):
            measured[name], accepted[name] = frame, frame[is_accepted]
        elif member.batch:
            raise refusal("batches.no_such_batch", batch=member.batch)
    return StoredPair(pair.with_tolerances(tolerances), measured, accepted)


def _tolerances(part: Specification, member: Member) -> dict[str, float]:
    limits = {key: part.limit_for(key) for key in (*type(member).model_fields, "rack_shift")}
    scaled = {key: limit.max for key, limit in limits.items() if limit}
    scaled["backlash_min"] = part.guaranteed_backlash
    if (shift := limits["rack_shift"]) and shift.min is not None and shift.max is not None:
        scaled |= {"rack_shift_least": -shift.max, "rack_shift_tolerance": shift.max - shift.min}
    own = {
        key: from_scaled(value) for key, value in scaled.items() if key in type(member).model_fields
    }
    return {key: value for key, value in own.items() if value is not None}


def _measurements(connection: Connection, member: Member) -> tuple[pd.DataFrame, Any]:
    """Of two flanks, the value of larger magnitude."""
    verdicts = load_verdicts(connection, member.part, member.batch)
    gears, checks = verdicts.gear_table, verdicts.check_table
    checks = checks[~has_result(checks.reason.to_numpy(), INCOMPLETE)]
    keys = [limit.characteristic for limit in verdicts.limits]
    averaged = [limit.rule is Rule.AVERAGED for limit in verdicts.limits]
    value = checks.value.where(
        checks.limit.map(averaged.__getitem__).astype(bool), checks.worst_value
    )
    long = checks.assign(key=checks.limit.map(keys.__getitem__), value=value / to_scaled(1))
    long = long.sort_values("value", key=abs).drop_duplicates(["gear", "key"], keep="last")
    frame = long.pivot(index="gear", columns="key", values="value").reindex(range(len(gears)))
    frame.index = gears.serial if member.batch else gears.batch + "/" + gears.serial
    return frame, (gears.verdict == ACCEPTED).to_numpy()
