"""What a machine's file measures, and whether that is a gear characteristic."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from ingest.profiles.profile import Measured, Profile
from ingest.raw import Feature
from schemas.characteristics import CHARACTERISTICS, MEASURED_AS_SIZES
from schemas.spelling import parse_label, plain_words
from schemas.units import canonical_unit

# Characteristics of a gear that any shaft or face has too, and the words for them.
_EVERYDAY_KEYS = ("profile", "runout", "helix")
_EVERYDAY_WORD = re.compile(
    r"(profile|(radial )?run ?out|rundlauf\w*|lead|профиль|(радиальное )?биение)\b(?! зубчатого)"
)


class Naming(Enum):
    """Where an item's name comes from, which says how far it can be trusted."""

    EXACT = auto()  # the reader knows the characteristic, and gives its key
    FREE = auto()  # a person named it
    GEOMETRIC = auto()  # a person named it, and the file calls it a tolerance of form or place


@dataclass(frozen=True, eq=False)
class Item:
    """One thing that is measured. Two items may have one name."""

    part: str
    name: str
    unit: str = ""
    naming: Naming = Naming.FREE
    nominal: Decimal | None = None
    least: Decimal | None = None  # the file's limits, as sizes
    most: Decimal | None = None
    flank: str = ""
    tooth: str | None = None  # None leaves it to the name, or to the order of the values
    written: str = ""  # the file's name for it, where `name` is gearqa's

    def feature(self, origin: Decimal) -> Feature:
        """Return the file's nominal and limits, each less `origin`."""

        def from_origin(size: Decimal | None) -> float | None:
            return None if size is None else float(size - origin)

        return Feature(
            nominal=from_origin(self.nominal),
            min=from_origin(self.least),
            max=from_origin(self.most),
            unit=canonical_unit(self.unit),
        )


def as_feature(name: str) -> str:
    """Mark a name so that it is read as a general feature, and not as a gear characteristic."""
    return f"{name} (feature)"


def is_namesake(item: Item, profile: Profile) -> bool:
    """Whether an item may only share a gear characteristic's name, as a face's runout does."""
    label = parse_label(item.name)
    key = label.characteristic
    if item.naming is Naming.EXACT or key not in CHARACTERISTICS or profile.entry(item.name):
        return False
    is_everyday = key in _EVERYDAY_KEYS and bool(_EVERYDAY_WORD.match(plain_words(item.name)))
    if item.naming is Naming.GEOMETRIC:
        return is_everyday or key != "runout"  # a CMM does measure Fr as a runout
    return is_everyday and not label.flank


def labels_of(items: Iterable[Item], profile: Profile) -> dict[Item, str]:
    """Give each item the label under which its values are read.

    General features with one name and different limits are numbered: `Bore #1`, `Bore #2`.
    """
    labels = {
        item: as_feature(item.name) if is_namesake(item, profile) else item.name for item in items
    }
    # By part and label, the number of each distinct set of limits.
    variants: dict[tuple[str, str], dict[Feature, int]] = defaultdict(dict)
    numbers = {}
    for item, label in labels.items():
        is_general = parse_label(label).characteristic not in CHARACTERISTICS
        if is_general and item.naming is not Naming.EXACT:
            known = variants[item.part, label]
            numbers[item] = known.setdefault(item.feature(Decimal(0)), len(known) + 1)
    for item, label in labels.items():
        if item in numbers and len(variants[item.part, label]) > 1:
            labels[item] = f"{label} #{numbers[item]}"
    return labels


def origin_of(item: Item, label: str, profile: Profile) -> Decimal:
    """Return the nominal to subtract from a gear's size to leave its deviation, or else 0.

    Beside any other characteristic a nominal is a target, which must not be subtracted.
    """
    entry = profile.entry(label)
    is_converted_later = isinstance(entry, Measured) and entry.holds
    key = parse_label(profile.meaning(label) or label).characteristic
    if key in MEASURED_AS_SIZES and item.nominal and item.nominal > 0 and not is_converted_later:
        return item.nominal
    return Decimal(0)
