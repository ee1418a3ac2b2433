"""What a correction did, or would do, to each gear."""

from dataclasses import dataclass

import pandas as pd

from acceptance.verdicts.outcomes import REJECTED, SCRAPPED
from storage.database import Connection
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
