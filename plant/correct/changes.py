"""What a correction did, or would do, to each gear and each lot."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from acceptance.batches.batch import CONCESSION, RELEASE, Batch
from acceptance.verdicts.outcomes import REJECTED, SCRAPPED
from storage.database import Connection
from storage.results.batches import batch_if_judged
from storage.results.scrap import scrapped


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


@dataclass(frozen=True)
class LotChange:
    """A batch whose own verdict changes."""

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
        self.extend(other)
        self.lots += other.lots


def lot_changes(
    connection: Connection, batches: Sequence[Batch], before: pd.DataFrame, after: pd.DataFrame
) -> Iterator[LotChange]:
    """What storing `after` would do to the lots. Both tables list the same gears."""
    differs = before.verdict.astype(str) != after.verdict.astype(str)
    touched = set(before.batch_id[differs | (before.has_failed != after.has_failed)])
    for batch in (each for each in batches if each.id in touched):
        verdict = batch_if_judged(connection, batch, after[after.batch_id == batch.id]).verdict
        if verdict != batch.verdict:
            decision = batch.disposition and batch.disposition.decision
            released = decision in (RELEASE, CONCESSION)
            yield LotChange(batch.part, batch.batch, batch.verdict, verdict, released)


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
