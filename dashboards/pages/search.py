"""The page that finds anything by a piece of its name, and the page of all a part's gears."""

from dashboards.pages.batches.every_batch import batch_grid
from dashboards.pages.batches.gear_grid import gear_grid
from dashboards.pages.batches.standing_views import scan_answer
from dashboards.pages.parts.catalogue import part_grid
from dashboards.toolkit.context import store, t, url
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import button_link, card, empty_state, muted, title
from plant.look_up.search import MOST_FOUND, MOST_OF_A_PART, gears_of_part, search


@page("/search", "")
def search_page(query: Query) -> Content:
    """Draw the parts, batches and gears whose names hold the text that was searched for.

    A whole serial, as a scanner types it, is first answered with its standing.
    """
    text = query.get("q", "").strip()
    nothing_found = empty_state(t("no_options_found"), t("search_hint"))
    if not text:
        return [title(t("search")), nothing_found]

    heading = title(t("search_title", text=text))
    parts, batches, gears, every_batch, scanned = search(store(), text)
    if not (parts or batches or len(gears)):
        return [heading, scan_answer(text, []), nothing_found]
    if len(scanned) or not (parts or batches):
        answer = scan_answer(text, list(scanned))
    else:  # it was probably not meant as a serial
        answer = muted(t("standing.no_such_serial", serial=text))
    gears_card = None
    if len(gears):
        is_cut = len(gears) >= MOST_FOUND
        cut_note = muted(t("search_is_cut", count=MOST_FOUND)) if is_cut else None
        gears_card = card(t("found_gears"), cut_note, *gear_grid(gears, "part", "batch"))
    return [
        heading,
        answer,
        card(t("menu_parts"), part_grid(parts, every_batch)) if parts else None,
        card(t("menu_batches"), batch_grid(batches)) if batches else None,
        gears_card,
    ]


@page("/gears", "parts")
def gears_page(query: Query) -> Content:
    """Draw a part's newest gears, of all its batches."""
    part = query.get("part", "")
    gears = gears_of_part(store(), part)
    is_cut = len(gears) >= MOST_OF_A_PART
    cut_note = t("part.newest_gears", count=MOST_OF_A_PART) if is_cut else None
    to_part = button_link(t("tolerances"), url("/part", part=part))
    return [
        title(part or t("part"), to_part, under=cut_note),
        card(None, *gear_grid(gears, "batch")),
    ]
