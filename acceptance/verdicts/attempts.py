"""A gear's attempts: each set that was measured, and what became of it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from acceptance.judging.features import match_features
from acceptance.judging.history import Fate
from acceptance.judging.judge import Judgement
from acceptance.verdicts.checks import Check, check_from
from acceptance.verdicts.outcomes import INCOMPLETE, has_result
from schemas.characteristics import CONTACT_DEFECTS
from schemas.columns import sort_key
from schemas.messages import say
from schemas.times import DATE_ONLY, OF_UPLOAD
from schemas.units import WORD, format_number, scale

_NO_EVIDENCE = (Fate.REPEAT, Fate.SETTLED_AWAY, Fate.EXPLAINED)


@dataclass(frozen=True)
class Attempt:
    part: str
    batch: str
    serial: str
    number: int | None  # None for a repeat, which is no attempt
    upload: int
    fate: Fate
    check: Check  # the set against its limit, as if it counted
    readings: tuple[tuple[int, int], ...]  # each tooth, 0 for none, with its scaled value
    timing: int
    rests_on_arrival: bool = False  # it is cleared, but no clock says that the pass is later
    is_reworked: bool = False  # it was measured before a rework that touches it

    @property
    def is_notable(self) -> bool:
        """Whether it is one of several attempts, or a pass that has lapsed."""
        return self.fate is Fate.LAPSED or bool(self.check.remeasured and self.number)

    def values_text(self, lang: str = "en") -> str:
        unit = self.check.limit.unit

        def shown(tooth: int, scaled: int) -> str:
            if unit == WORD:
                return say(f"checks.defect_{CONTACT_DEFECTS[scaled]}", lang)
            value = format_number(scaled / scale(unit), lang)
            return say("attempts.on_tooth", lang, value=value, tooth=tooth) if tooth else value

        return "; ".join(shown(*reading) for reading in self.readings)

    def time_text(self, lang: str = "en") -> str:
        form = "report.day" if self.timing == DATE_ONLY else "attempts.time"
        time = say(form, lang, at=self.check.measured_at)
        return say("attempts.at_upload", lang, time=time) if self.timing & OF_UPLOAD else time

    def fate_text(self, lang: str = "en") -> str:
        if self.rests_on_arrival:
            return say("attempts.cleared_by_arrival", lang)
        if self.fate is Fate.LAPSED and self.is_reworked:
            return say("attempts.lapsed_by_rework", lang)
        return say(f"attempts.fate_{self.fate.name.lower()}", lang)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        check = self.check
        return {
            "part": self.part,
            "batch": self.batch,
            "serial": self.serial,
            "characteristic": check.characteristic,
            "flank": check.flank,
            "section": check.section,
            "attempt": self.number,
            "upload": self.upload,
            "measured_at": check.measured_at.isoformat(" "),
            "values": self.values_text(lang),
            "unit": check.limit.unit,
            "result": check.result,
            "fate": self.fate.name.lower(),
        }


def attempts_of(judgement: Judgement) -> Iterator[Attempt]:
    """By gear and characteristic, and then in order of arrival."""
    table, sets, verdicts = judgement.set_table, judgement.sets, judgement.verdicts
    owner = np.zeros(len(judgement.in_sets), np.int32)
    owner[sets.rows] = np.repeat(judgement.limit_owners[table.limit.to_numpy()], sets.sizes)
    readings = match_features(judgement.in_sets, owner, judgement.specifications)
    tooth, value = readings.tooth.to_numpy(), readings.value.to_numpy()
    upload, timing = (readings[name].to_numpy()[sets.last] for name in ("upload", "timing"))
    names = verdicts.gear_table[["part", "batch", "serial"]].to_dict("records")
    gear, limit, number = (table[name].to_numpy() for name in ("gear", "limit", "attempt"))
    order = np.argsort(sort_key(gear, limit, table.place.to_numpy(), number), kind="stable")
    rows_of = np.split(sets.rows, sets.starts[1:])
    for position, row in zip(order, table.iloc[order].itertuples(index=False), strict=True):
        rows = rows_of[position]
        yield Attempt(
            **names[row.gear],
            number=row.attempt or None,
            upload=int(upload[position]),
            fate=Fate(row.fate),
            check=check_from(row, verdicts.limits[row.limit]),
            readings=tuple(zip(tooth[rows].tolist(), value[rows].tolist(), strict=True)),
            timing=int(timing[position]),
            rests_on_arrival=bool(row.rests_on_arrival),
            is_reworked=bool(row.is_reworked),
        )


def first_sets(judgement: Judgement) -> pd.DataFrame:
    """Of each gear and limit, the row of `set_table` that shows what the process made.

    It is the earliest complete set that nobody has settled away.
    """
    sets = judgement.set_table
    is_real = ~sets.fate.isin(_NO_EVIDENCE) & ~has_result(sets.reason.to_numpy(), INCOMPLETE)
    in_order = sets[is_real].sort_values(["measured_at", "attempt"], kind="stable")
    return in_order.drop_duplicates(["gear", "limit"])


def first_of(attempts: Iterable[Attempt]) -> dict[tuple[str, str, str], Check]:
    """As `first_sets`, by serial, characteristic and flank."""
    real = (x for x in attempts if x.fate not in _NO_EVIDENCE and x.check.result != INCOMPLETE)
    latest_first = sorted(real, key=lambda x: (x.check.measured_at, x.number or 0), reverse=True)
    return {(x.serial, x.check.limit.name, x.check.limit.flank): x.check for x in latest_first}
