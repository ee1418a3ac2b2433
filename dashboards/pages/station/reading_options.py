"""The boxes in which a person says what a file does not."""

from dashboards.toolkit.context import language, store, t
from dashboards.toolkit.forms import Form
from dashboards.toolkit.page_words import label_for
from dashboards.toolkit.registry import Content
from plant.setup.parts import list_parts
from plant.setup.profiles import list_profiles

SETTINGS = ("unit", "date_order", "decimal", "encoding", "sheet")  # those that a profile keeps
_CHOICES = {
    "unit": ("um", "mm", "in"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "encoding": ("utf-8", "cp1251", "cp866", "cp1252"),
    "similar_names": ("same", "differ"),
}


def option_box(form: Form, name: str, value: str | None = None) -> Content:
    label = t(name) if name in ("part", "batch", "serial") else label_for(name, language())
    if name in ("part", "profile"):
        choices = {
            each: each for each in (list_parts if name == "part" else list_profiles)(store())
        }
    elif name in _CHOICES:
        choices = {each: t(f"station.said_{each.replace('-', '')}") for each in _CHOICES[name]}
        choices |= {value: value} if value and value not in choices else {}
    else:
        return form.text(name, label, value or "")
    return form.choice(name, label, choices, value if value in choices else None, clearable=True)
