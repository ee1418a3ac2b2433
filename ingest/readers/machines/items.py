"""What a machine's file measures, and whether that is a gear characteristic."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

from ingest.profiles.profile import Measured, Profile
from ingest.raw import Feature
from schemas.characteristics import CHARACTERISTICS, MEASURED_AS_SIZES
from schemas.spelling import parse_label, plain_words
from schemas.units import canonical_unit

# Any shaft or face has these too.
_EVERYDAY_WORD = re.compile(
    r"(profile|(radial )?run ?out|rundlauf\w*|lead|профиль|(радиальное )?биение)\b(?! зубчатого)"
)


class Naming(Enum):
    EXACT = "the reader knows the characteristic, and gives its key"
    FREE = "a person named it"
    GEOMETRIC = "a person named it, and the file says that it is a tolerance of form or place"


@dataclass(frozen=True, eq=False)
class Item:
    """One thing that is measured. Two items may have one name."""

    part: str
    name: str
    unit: str = ""
    naming: Naming = Naming.FREE
    nominal: Decimal | None = None
    least: Decimal | None = None
    most: Decimal | None = None
    flank: str = ""
    tooth: str | None = None  # None leaves it to the name, or to the order of the values
    written: str = ""  # the file's own name for it, where `name` is gearqa's

    def feature(self, origin: Decimal) -> Feature:
        nominal, least, most = (
            None if size is None else float(size - origin)
            for size in (self.nominal, self.least, self.most)
        )
        return Feature(nominal, least, most, canonical_unit(self.unit))


def as_feature(name: str) -> str:
    return f"{name} (feature)"


def is_namesake(item: Item, profile: Profile) -> bool:
    """Whether it may only share its name with a gear characteristic, as a face's runout does."""
    label = parse_label(item.name)
    key = label.characteristic
    if item.naming is Naming.EXACT or key not in CHARACTERISTICS or profile.entry(item.name):
        return False
    is_everyday = key in ("profile", "runout", "helix") and bool(
        _EVERYDAY_WORD.match(plain_words(item.name))
    )
    if item.naming is Naming.GEOMETRIC:
        return is_everyday or key != "runout"  # a CMM does measure Fr as a runout
    return is_everyday and not label.flank


def labels_of(items: Iterable[Item], profile: Profile) -> dict[Item, str]:
    """Features with one name and different limits are told apart: `Bore #1`, `Bore #2`."""
    labels = {
        item: as_feature(item.name) if is_namesake(item, profile) else item.name for item in items
    }
    kinds: dict[tuple[str, str], dict[Feature, int]] = defaultdict(dict)
    numbers = {}
    for item, label in labels.items():
        is_general = parse_label(label).characteristic not in CHARACTERISTICS
        if is_general and item.naming is not Naming.EXACT:
            known = kinds[item.part, label]
            numbers[item] = known.setdefault(item.feature(Decimal(0)), len(known) + 1)
    return {
        item: f"{label} #{numbers[item]}" if len(kinds[item.part, label]) > 1 else label
        for item, label in labels.items()
    }


def origin_of(item: Item, label: str, profile: Profile) -> Decimal:
    """What to take from a gear's size to leave its deviation.

    Beside any other characteristic a nominal is a target, which must not be taken away.
    """
    entry = profile.entry(label)
    is_converted_later = isinstance(entry, Measured) and entry.holds
    is_size = parse_label(profile.meaning(label) or label).characteristic in MEASURED_AS_SIZES
    if is_size and item.nominal and item.nominal > 0 and not is_converted_later:
        return item.nominal
    return Decimal(0)
