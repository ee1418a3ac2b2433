"""The results of ZEISS GEAR PRO, which come in CALYPSO's table files."""

import re
from collections.abc import Collection
from dataclasses import replace

from ingest.readers.machines.items import Item, Naming
from schemas.characteristics import CHARACTERISTICS, LEFT, RIGHT, SIZES, is_per_flank
from schemas.spelling import Label, parse_label, plain_section

# `Text (symbol) (position; tooth; flank)`
_NAME = re.compile(r".* \((?P<symbol>[^() ]+)\) \((?P<place>[^()]*)\)")
_FLANK = re.compile(r"(?i)\s*(right|rechts|left|links)\b")
_NUMBER = r"\s*([-+]?[0-9]+(?:[.,][0-9]+)?)\s*"
# Its symbols that mean something else, or nothing, elsewhere.
_KEYS = {
    "Ch": "profile_crowning",
    "Ss": "tooth_thickness",
    "As": "tooth_thickness",
    "Rs": "thickness_variation",
    "Rp": "pitch_variation",
    "Fr": "runout",
    "MdK": "size_over_balls",
    "dk": "tip_diameter",
    "df": "root_diameter",
}


def is_gear_pro(software: str, names: Collection[str]) -> bool:
    """The header says so; without it, the names of the flanks do."""
    sides = (re.search(r"(Right|Left)-(Drive|Coast)", name) for name in names)
    return software.upper().startswith("GEAR PRO") or any(sides)


def understood(item: Item) -> Item:
    """As a characteristic, or unchanged if its name is not in a known form."""
    if not (named := _NAME.fullmatch(item.name)):
        return item
    key = _KEYS.get(named["symbol"]) or parse_label(named["symbol"]).characteristic
    if key not in SIZES and key not in CHARACTERISTICS:
        return item
    *before, last = named["place"].split(";")
    side = _FLANK.match(last)
    flank = (RIGHT if side[1][0] in "rR" else LEFT) if side else ""
    section, tooth = "", ""
    if is_per_flank(key):
        # In `pos: 112.5 -9; Right-Drive 5` and in `PID: 5`, the number is no tooth.
        is_of_the_flank = not before or before[0].lstrip().startswith("pos")
        numbers = re.fullmatch(rf"(?:{_NUMBER};)?\s*([0-9]+)\s*", ";".join(before))
        if not flank or not (is_of_the_flank or numbers):
            return item
        section, tooth = (plain_section(numbers[1] or ""), numbers[2]) if numbers else ("", "")
    name = Label(key, flank if is_per_flank(key) else "", section=section).as_keys()
    return replace(item, name=name, naming=Naming.EXACT, tooth=tooth, written=item.name)
