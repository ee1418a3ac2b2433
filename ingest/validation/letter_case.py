"""Only letter case tells F″i from f″i. A file that has lost its case must not be guessed at."""

import re
from collections.abc import Iterable

from ingest.raw import RawReadings
from schemas.spelling import parse_label

_HOUSING = {"axis_inclination", "axis_skew"}


def doubtful_symbols(raw: RawReadings) -> set[str]:
    """The labels that rest on letter case, if the file has all its letters in one case."""
    labels = {text: parse_label(text) for text in raw.frame.characteristic.cat.categories}
    # Symbols hold small letters, so capitals alone show the loss. Small letters alone do not,
    # when a heading has kept a capital.
    own = [text for text in labels if text not in raw.settled]
    if not (_letters(own).isupper() or _letters([*own, *raw.headings.values()]).islower()):
        return set()
    is_housing = any(label.characteristic in _HOUSING for label in labels.values())
    return {
        text
        for text, label in labels.items()
        if label.rests_on_case
        and text not in raw.settled
        and not (is_housing and label.characteristic == "centre_distance_deviation")
    }


def _letters(texts: Iterable[str]) -> str:
    # The micro sign and Greek letters survive some changes of case, so they prove nothing.
    return re.sub("[^A-Za-zА-Яа-я]", "", "".join(texts))
