"""Every part, with what has been measured of it."""

from collections.abc import Iterable

from acceptance.batches.batch import Batch
from acceptance.parts.specification import Specification
from acceptance.verdicts.checks import clause_text
from dashboards.toolkit.context import language, may, store, t, url
from dashboards.toolkit.grid import Column, Row, grid
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import button_link, card, empty_state, title
from plant.look_up.batches import list_batches
from plant.setup.parts import list_parts


@page("/parts", "parts")
def parts_page(query: Query) -> Content:
    """Draw the table of parts. An engineer also gets the button for a new one."""
    parts = list_parts(store())
    new_part = button_link(t("new_part"), "/part") if may("engineer") else None
    if not parts:
        return [title(t("menu_parts")), empty_state(t("no_parts"), t("no_parts_hint"), new_part)]
    return [
        title(t("menu_parts"), new_part),
        card(None, part_grid(parts.values(), list_batches(store()))),
    ]


def part_grid(parts: Iterable[Specification], batches: Iterable[Batch]) -> Content:
    """Draw parts as a table, with the counts of their gears among `batches`."""
    batches_by_part: dict[str, list[Batch]] = {}
    for batch in batches:
        batches_by_part.setdefault(batch.part, []).append(batch)
    columns = [
        Column("part", t("part")),
        Column("name", t("parts.key_name")),
        Column("standard", t("standard")),
        Column("accuracy", t("report.accuracy")),
        *(Column(key, t(f"parts.key_{key}"), "number") for key in ("module", "teeth")),
        *(Column(name, t(name), "number") for name in ("revision", "gears", "rejected")),
        Column("measured", t("measured"), "time"),
    ]
    rows = [_row(part, batches_by_part.get(part.part, [])) for part in parts]
    return grid("parts", columns, rows)


def _row(part: Specification, batches: list[Batch]) -> Row:
    definition = part.definition
    times = [batch.last_measured_at for batch in batches if batch.last_measured_at]
    return {
        "part": part.part,
        "part_url": url("/part", part=part.part),
        "name": definition.name,
        "standard": clause_text(definition.standard or "drawing", language()),
        "accuracy": str(getattr(definition, "accuracy", None) or ""),
        "module": None if definition.module is None else float(definition.module),
        "teeth": definition.teeth,
        "revision": part.revision,
        "gears": sum(batch.gears for batch in batches),
        "gears_url": url("/gears", part=part.part) if batches else None,
        "rejected": sum(batch.rejected for batch in batches),
        "measured": max(times).isoformat(" ", "seconds") if times else None,
    }
