"""What a correction did, or would do, to each gear and each lot."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from acceptance.batches.batch import Batch
from acceptance.batches.dispositions import RELEASES
from acceptance.verdicts.outcomes import REJECTED, SCRAPPED
from schemas.columns import rows_of
from schemas.frames.gears import JudgedGears
from storage.database import Connection
from storage.results.batches import batch_if_judged
from storage.results.scrap import scrapped


@dataclass(frozen=True)
class Change:
    """A gear's verdict before and after a correction."""

    part: str
    batch: str
    serial: str
    before: str
    after: str | None  # None for a gear that only a void upload named
    scrapped: bool = False  # it is then rejected before and after
    has_failed: bool = False  # before it was mended; a sampled lot is judged by that

    @property
    def states(self) -> tuple[str, str | None]:
        """The verdicts before and after, as people are shown them."""
        if not self.scrapped:
            return self.before, self.after
        return SCRAPPED, SCRAPPED if self.after else None


@dataclass(frozen=True)
class LotChange:
    """A batch whose verdict as a lot changes."""

    part: str
    batch: str
    before: str
    after: str
    released: bool  # its last decision is a release or a concession


class Changes(list[Change]):
    """A list of the gears that change, with the `lots` that do."""

    def __init__(self, gears: Iterable[Change] = (), lots: Iterable[LotChange] = ()) -> None:
        super().__init__(gears)
        self.lots = list(lots)

    def add(self, other: "Changes") -> None:
        """Take in the gears and the lots of `other`."""
        self.extend(other)
        self.lots += other.lots


def lot_changes(
    connection: Connection, batches: Sequence[Batch], before: JudgedGears, after: JudgedGears
) -> Iterator[LotChange]:
    """Say what storing `after` would do to the lots. Both tables list the same gears."""
    differs = before.verdict.astype(str) != after.verdict.astype(str)
    differs |= before.has_failed != after.has_failed
    touched = set(before.batch_id[differs])
    for batch in batches:
        if batch.id not in touched:
            continue
        verdict = batch_if_judged(connection, batch, after[after.batch_id == batch.id]).verdict
        if verdict != batch.verdict:
            yield LotChange(
                part=batch.part,
                batch=batch.batch,
                before=batch.verdict,
                after=verdict,
                released=batch.disposition is not None and batch.disposition.decision in RELEASES,
            )


def changes_of(connection: Connection, before: JudgedGears, after: pd.DataFrame) -> list[Change]:
    """Give a `Change` for each gear of two tables that list the same gears.

    In `after`, a gear that only a void upload named has no verdict.
    """
    are_scrapped = scrapped(connection, before).tolist()
    changes = []
    for old, new, is_scrapped in zip(rows_of(before), rows_of(after), are_scrapped, strict=True):
        new_verdict = REJECTED if is_scrapped else new.verdict
        change = Change(
            part=old.part,
            batch=old.batch,
            serial=old.serial,
            before=REJECTED if is_scrapped else old.verdict,
            after=None if pd.isna(new.verdict) else new_verdict,
            scrapped=is_scrapped,
            has_failed=bool(new.has_failed),
        )
        changes.append(change)
    return changes
