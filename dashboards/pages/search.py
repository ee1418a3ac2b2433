"""Finding anything by a piece of its name, and all of a part's gears."""

from dashboards.pages.batches.every_batch import batch_grid
from dashboards.pages.batches.gear_grid import gear_grid
from dashboards.pages.parts.catalogue import part_grid
from dashboards.toolkit.context import store, t, url
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import button_link, card, empty_state, muted, title
from plant.look_up.search import MOST_FOUND, MOST_OF_A_PART, gears_of_part, search


@page("/search", "")
def found(query: Query) -> Content:
    text = query.get("q", "").strip()
    heading = title(t("search_title", text=text) if text else t("search"))
    nothing = empty_state(t("no_options_found"), t("search_hint"))
    if not text:
        return [heading, nothing]
    parts, batches, gears, every_batch = search(store(), text)
    cut = muted(t("search_is_cut", count=MOST_FOUND)) if len(gears) >= MOST_FOUND else None
    cards = [
        card(t("menu_parts"), part_grid(parts, every_batch)) if parts else None,
        card(t("menu_batches"), batch_grid(batches)) if batches else None,
        card(t("found_gears"), cut, *gear_grid(gears, "part", "batch")) if len(gears) else None,
    ]
    return [heading, *cards] if parts or batches or len(gears) else [heading, nothing]


@page("/gears", "parts")
def gears(query: Query) -> Content:
    part = query.get("part", "")
    own = gears_of_part(store(), part)
    cut = t("part.newest_gears", count=MOST_OF_A_PART) if len(own) >= MOST_OF_A_PART else None
    to_part = button_link(t("tolerances"), url("/part", part=part))
    return [title(part or t("part"), to_part, under=cut), card(None, *gear_grid(own, "batch"))]
