"""The results of ZEISS GEAR PRO, which come in CALYPSO's table files."""

import re
from collections.abc import Collection
from dataclasses import replace

from ingest.readers.machines.items import Item, Naming
from schemas.characteristics import CHARACTERISTICS, LEFT, RIGHT, SIZES, is_per_flank
from schemas.spelling import Label, parse_label, plain_section

# A result is named `Text (symbol) (position; tooth; flank)`
_NAME = re.compile(r".* \((?P<symbol>[^() ]+)\) \((?P<place>[^()]*)\)")
_FLANK = re.compile(r"(?i)\s*(right|rechts|left|links)\b")
_NUMBER = r"\s*([-+]?[0-9]+(?:[.,][0-9]+)?)\s*"
_SECTION_AND_TOOTH = re.compile(rf"(?:{_NUMBER};)?\s*([0-9]+)\s*")
# The symbols that have their meaning only in GEAR PRO.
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
    """Whether GEAR PRO wrote the results, going by the header's software or the flanks' names."""
    if software.upper().startswith("GEAR PRO"):
        return True
    return any(re.search(r"(Right|Left)-(Drive|Coast)", name) for name in names)


def as_characteristic(item: Item) -> Item:
    """Rename an item as a gear characteristic. One with a name of unknown form stays as it is."""
    name = _NAME.fullmatch(item.name)
    if not name:
        return item
    key = _KEYS.get(name["symbol"]) or parse_label(name["symbol"]).characteristic
    if key not in SIZES and key not in CHARACTERISTICS:
        return item
    if not is_per_flank(key):
        return _renamed(item, Label(key), tooth="")

    position, separator, flank_text = name["place"].rpartition(";")
    flank = _flank_in(flank_text)
    if not flank:
        return item
    if numbers := _SECTION_AND_TOOTH.fullmatch(position):
        section = plain_section(numbers[1] or "")
        return _renamed(item, Label(key, flank, section=section), tooth=numbers[2])
    # In `pos: 112.5 -9; Right-Drive 5` the number is no tooth: the result is of the whole flank.
    if not separator or position.lstrip().startswith("pos"):
        return _renamed(item, Label(key, flank), tooth="")
    return item


def _flank_in(text: str) -> str:
    word = _FLANK.match(text)
    if not word:
        return ""
    return RIGHT if word[1][0] in "rR" else LEFT


def _renamed(item: Item, label: Label, tooth: str) -> Item:
    return replace(item, name=label.as_keys(), naming=Naming.EXACT, tooth=tooth, written=item.name)
