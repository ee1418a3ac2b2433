"""Messages as the pages say them: of boxes and buttons, never of flags, commands or keys.

`on_pages.toml` beside this file holds the templates that differ from the command line's.
"""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from acceptance.standards import STANDARDS
from acceptance.standards.form import form_fields
from schemas.characteristics import CHARACTERISTICS, symbol_of
from schemas.messages import Params, catalogue

TEMPLATES: dict[str, dict[str, str]] = tomllib.loads(
    Path(__file__).with_name("on_pages.toml").read_text(encoding="utf-8")
)
# The parameters of a message that hold a key of a part's definition, or a list of such keys.
_KEY_PARAMS = ("key", "near", "member", "size", "role", "duty", "term")
_KEY_LIST_PARAMS = ("keys", "terms")
# In these messages `name` holds a key too. In others it holds a user's text, which must stay.
_CODES_WITH_KEY_AS_NAME = (
    "readings.option_for_many",
    "readings.option_replaces",
    "readings.bad_option",
    "batches.bad_choice",
)
_LIMIT_PATH = re.compile(r"parts\..*?\.(?:limits|uncertainty)\.(.*?)(?:\.(?:tooth_max|min|max))?")


def reword(code: str, lang: str, params: Params) -> tuple[Mapping[str, str], Params]:
    """Return a message's templates for the pages, and its parameters with labels for keys."""
    reworded = dict(params)
    for name, value in params.items():
        if not isinstance(value, str):
            continue
        if name in _KEY_PARAMS or (name == "name" and code in _CODES_WITH_KEY_AS_NAME):
            reworded[name] = label_for(value, lang)
        elif name in _KEY_LIST_PARAMS:
            reworded[name] = "; ".join(label_for(key, lang) for key in value.split(", "))
    return TEMPLATES.get(code, {}), reworded


def label_for(key: str, lang: str) -> str:
    """Return the label on the pages of a key, or of a path such as `parts.CAR.face_width`.

    Any other name stays as it is.
    """
    if limit_path := _LIMIT_PATH.fullmatch(key):
        return symbol_of(limit_path[1], lang)
    labels = _labels(lang)
    steps = key.split(".")
    if key.startswith("parts."):
        steps = steps[-1:]
    if steps[0] not in labels:
        return key
    step_labels = [labels.get(step, step) for step in steps]
    return ", ".join(label for label in step_labels if label)


@cache
def _labels(lang: str) -> dict[str, str]:
    """Collect the label of each characteristic, field of the part's form, and other key."""
    labels = {key: symbol_of(key, lang) for key in CHARACTERISTICS}
    standard_names = [standard.name for standard in STANDARDS]
    for standard_name in [*standard_names, None]:
        for field in form_fields(standard_name, lang):
            labels[field.key] = field.label.partition(", ")[0]  # without its unit
            if field.key == "duty":
                labels.update(field.choices)
    for key, entry in catalogue("labels").items():
        labels[key] = entry[lang]
    return labels
