"""A part's form, derived from its standard's model, so that a new standard needs no page.

A catalogue labels a key as `key_<key>` and a choice as `choice_<key>_<value>`. A standard's own
catalogue comes first, then that of all parts.
"""

from dataclasses import dataclass
from decimal import Decimal
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from acceptance.standards import STANDARDS, find_standard
from schemas.messages import catalogue
from schemas.parts import Part
from schemas.problems import refusal

Kind = Literal["text", "number", "integer", "boolean", "choice", "several"]

_NOT_FIELDS = ("standard", "limits", "uncertainty", "require", "capability", "k_chart")
_PLAIN_KINDS: dict[type, Kind] = {str: "text", Decimal: "number", int: "integer", bool: "boolean"}


@dataclass(frozen=True)
class FormField:
    key: str
    label: str
    kind: Kind
    choices: dict[str, str]  # each value's label
    example: str  # as it would be typed; empty where there is nothing to type
    basic: bool  # False for an advanced key, which most parts leave out


def form_fields(standard: str | None, lang: str = "en") -> list[FormField]:
    """The basic fields, then the advanced ones. With no standard, those that every part has."""
    model, entries = Part, catalogue("parts")
    if standard:
        if (found := find_standard(standard)) is None:
            known = ", ".join(each.name for each in STANDARDS)
            raise refusal("parts.no_such_standard", given=standard, known=known)
        model, entries = found.part_model, entries | catalogue(found.topic)
    words = {name: entry[lang] for name, entry in entries.items()}
    keys = dict.fromkeys([*model.basic_keys, *model.model_fields])
    return [_field(model, key, words) for key in keys if key not in _NOT_FIELDS]


def _field(model: type[Part], key: str, words: dict[str, str]) -> FormField:
    annotation, prefix = _bare(model.model_fields[key].annotation), f"choice_{key}_"
    several = get_origin(annotation) is tuple
    # A text key whose values are rows of a table offers those that the catalogue labels.
    values = get_args(get_args(annotation)[0] if several else annotation) or [
        name.removeprefix(prefix) for name in words if name.startswith(prefix)
    ]
    return FormField(
        key=key,
        label=words[f"key_{key}"],
        kind="several" if several else "choice" if values else _PLAIN_KINDS[annotation],
        choices={value: words[prefix + value] for value in values},
        example=str(model.examples.get(key, "")),
        basic=key in model.basic_keys,
    )


def _bare(annotation: Any) -> Any:
    """The type without its constraints, and without `| None`."""
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = get_args(annotation)[0]
    return annotation
