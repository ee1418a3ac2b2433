"""The pinion, wheel and housing batches that a URL names."""

from typing import Any

from acceptance.assembly import Pair
from acceptance.batches.batch import Batch
from dashboards.toolkit.context import store, t
from dashboards.toolkit.forms import number_in
from dashboards.toolkit.registry import Query
from plant.look_up.batches import list_batches
from plant.predict import StoredPair, stored_pair
from schemas.definitions import validate
from schemas.problems import refusal

MEMBERS = ("pinion", "wheel", "housing")


def choices_of(batches: list[Batch]) -> dict[str, str]:
    return {_name(batch): _name(batch) for batch in reversed(batches)}


def chosen_pair(query: Query) -> StoredPair:
    batches = {_name(batch): batch for batch in list_batches(store())}
    table: dict[str, Any] = {}
    for member in MEMBERS:
        if (batch := batches.get(query.get(member, ""))) is None:
            raise refusal("batches.no_such_batch", batch=query.get(member, ""))
        table[member] = {"part": batch.part, "batch": batch.batch}
    for side in ("backlash_min", "backlash_max"):
        table["housing"][side] = number_in(query, side, t(side))
    return stored_pair(store(), validate(Pair, table, ""))


def _name(batch: Batch) -> str:
    return f"{batch.part} / {batch.batch}"
