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
_KEY_FIELDS = ("key", "near", "member", "size", "role", "duty", "term")
_LIST_FIELDS = ("keys", "terms")
# Elsewhere these fields hold a user's own text.
_OWN_FIELDS = {
    "readings.option_for_many": "name",
    "readings.option_replaces": "name",
    "readings.bad_option": "name",
    "batches.bad_choice": "name",
}
_OF_A_LIMIT = re.compile(r"parts\..*?\.(?:limits|uncertainty)\.(.*?)(?:\.(?:tooth_max|min|max))?")


def reword(code: str, lang: str, params: Params) -> tuple[Mapping[str, str], Params]:
    labelled = {}
    for name, given in params.items():
        if isinstance(given, str) and name in (*_KEY_FIELDS, _OWN_FIELDS.get(code)):
            labelled[name] = label_for(given, lang)
        elif isinstance(given, str) and name in _LIST_FIELDS:
            labelled[name] = "; ".join(label_for(key, lang) for key in given.split(", "))
    return TEMPLATES.get(code, {}), {**params, **labelled}


def label_for(key: str, lang: str) -> str:
    """For a key, or a path such as `parts.CAR.face_width`. Any other name stays as it is."""
    if of_a_limit := _OF_A_LIMIT.fullmatch(key):
        return symbol_of(of_a_limit[1], lang)
    labels = _labels(lang)
    steps = key.split(".")[-1:] if key.startswith("parts.") else key.split(".")
    if steps[0] not in labels:
        return key
    return ", ".join(filter(None, (labels.get(step, step) for step in steps)))


@cache
def _labels(lang: str) -> dict[str, str]:
    labels = {key: symbol_of(key, lang) for key in CHARACTERISTICS}
    for standard in (*(each.name for each in STANDARDS), None):
        for field in form_fields(standard, lang):
            labels[field.key] = field.label.partition(", ")[0]
            labels |= field.choices if field.key == "duty" else {}
    return labels | {key: entry[lang] for key, entry in catalogue("labels").items()}
