"""The boxes in which a person says what a file does not."""

import re
from collections.abc import Mapping
from typing import Any

from dashboards.toolkit.context import language, store, t
from dashboards.toolkit.forms import Form, Values, integer_in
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


def profile_boxes(form: Form, profile: Mapping[str, Any] | None = None) -> list[Content]:
    """For files that name no batch, and for curves with no angles."""
    own = profile or {}
    periods = {name: t(f"station.batch_by_{name}") for name in ("shift", "day", "week")}
    recurring = {"never": t("station.serials_never_recur"), "often": t("station.serials_recur")}
    serials = {True: "never", False: "often", None: None}[own.get("unique_serials")]
    starts = " ".join(each[:5] for each in own.get("shifts", ()))
    return [
        form.choice(
            "batch_by", t("station.batch_by"), periods, own.get("batch_by"), clearable=True
        ),
        form.text("shifts", t("station.shifts"), starts, placeholder="06:00 14:00 22:00"),
        form.choice("recurring", t("station.serials"), recurring, serials, clearable=True),
        form.number("points_a_turn", t("station.points_a_turn"), own.get("points_a_turn", "")),
    ]


def profile_keys(values: Values) -> dict[str, Any]:
    starts = [f"{each:0>5}" for each in re.split(r"[\s,;]+", values.get("shifts", "")) if each]
    is_unique = {"never": True, "often": False}.get(values.get("recurring", ""))
    keys: dict[str, Any] = {"batch_by": values.get("batch_by") or None, "shifts": starts or None}
    keys["points_a_turn"] = integer_in(values, "points_a_turn", t("station.points_a_turn"))
    return {k: v for k, v in (keys | {"unique_serials": is_unique}).items() if v is not None}
