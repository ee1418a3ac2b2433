"""The pinion, wheel and housing batches that a URL names."""

from typing import Any

from acceptance.assembly import Pair
from acceptance.batches import Batch
from dashboards.context import store, t
from dashboards.forms import number_in
from dashboards.registry import Query
from schemas.definitions import validate
from schemas.problems import refusal
from storage.assembly import StoredPair, resolve_pair
from storage.batches import load_batches
from storage.catalogue import current_parts

MEMBERS = ("pinion", "wheel", "housing")


def choices_of(batches: list[Batch]) -> dict[str, str]:
    return {_name(batch): _name(batch) for batch in reversed(batches)}


def chosen_pair(query: Query) -> StoredPair:
    with store().reading() as connection:
        batches = {_name(batch): batch for batch in load_batches(connection)}
        table: dict[str, Any] = {}
        for member in MEMBERS:
            if (batch := batches.get(query.get(member, ""))) is None:
                raise refusal("batches.no_such_batch", batch=query.get(member, ""))
            table[member] = {"part": batch.part, "batch": batch.batch}
        for side in ("backlash_min", "backlash_max"):
            table["housing"][side] = number_in(query, side, t(side))
        return resolve_pair(connection, validate(Pair, table, ""), current_parts(connection))


def _name(batch: Batch) -> str:
    return f"{batch.part} / {batch.batch}"
