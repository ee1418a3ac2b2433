"""The pinion, wheel and housing batches that a URL names."""

from typing import Any

from acceptance.assembly import Pair
from acceptance.batches.batch import Batch
from dashboards.toolkit.context import store, t
from dashboards.toolkit.forms import number_in
from dashboards.toolkit.registry import Query
from plant.look_up.batches import list_batches
from plant.predict import StoredPair, stored_pair
from schemas.definitions.toml_files import validate
from schemas.problems import refusal

MEMBERS = ("pinion", "wheel", "housing")
BACKLASH_LIMITS = ("backlash_min", "backlash_max")


def batch_choices(batches: list[Batch]) -> dict[str, str]:
    """Name the batches as a URL does, the newest first."""
    return {_name(batch): _name(batch) for batch in reversed(batches)}


def chosen_pair(query: Query) -> StoredPair:
    """Load the pair that a URL names. Raises `InputError` for an unknown batch or a bad limit."""
    batches = {_name(batch): batch for batch in list_batches(store())}
    pair: dict[str, Any] = {}
    for member in MEMBERS:
        name = query.get(member, "")
        if name not in batches:
            raise refusal("batches.no_such_batch", batch=name)
        pair[member] = {"part": batches[name].part, "batch": batches[name].batch}
    for limit in BACKLASH_LIMITS:
        pair["housing"][limit] = number_in(query, limit, t(limit))
    return stored_pair(store(), validate(Pair, pair, ""))


def _name(batch: Batch) -> str:
    return f"{batch.part} / {batch.batch}"
