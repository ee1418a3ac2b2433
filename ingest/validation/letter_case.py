"""Only letter case tells F″i from f″i. A file that has lost its case must not be guessed at."""

import re
from collections.abc import Iterable

from ingest.raw import RawReadings
from schemas.columns import texts_of
from schemas.spelling import parse_label

_OF_A_HOUSING = {"axis_inclination", "axis_skew"}


def doubtful_symbols(raw: RawReadings) -> set[str]:
    """Find the labels that rest on letter case, if the file has all its letters in one case."""
    labels = {text: parse_label(text) for text in texts_of(raw.frame.characteristic)}
    # What a profile has named does not depend on the file's case.
    unsettled = [text for text in labels if text not in raw.settled]
    # Symbols hold small letters, so capitals alone show the loss. Small letters alone do not,
    # when a heading has kept a capital.
    is_all_capitals = _letters(unsettled).isupper()
    is_all_small = _letters([*unsettled, *raw.headings.values()]).islower()
    if not (is_all_capitals or is_all_small):
        return set()

    doubtful = {text for text in unsettled if labels[text].rests_on_case}
    if any(label.characteristic in _OF_A_HOUSING for label in labels.values()):
        # A housing has no profile, so its `fa` can only be the centre distance.
        return {
            text for text in doubtful if labels[text].characteristic != "centre_distance_deviation"
        }
    return doubtful


def _letters(texts: Iterable[str]) -> str:
    # The micro sign and Greek letters survive some changes of case, so they prove nothing.
    return re.sub("[^A-Za-zА-Яа-я]", "", "".join(texts))
