"""Mapping profiles: how to read one machine's or one inspector's files."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import time
from typing import Annotated, Any, Literal

from pydantic import Field

from acceptance.parts.specification import Specification
from ingest.options import ReadOptions
from schemas.characteristics import CHARACTERISTICS
from schemas.definitions import parse_toml, validate
from schemas.parts import Count, Definition, Flank, Number
from schemas.problems import InputError, refusal
from schemas.spelling import Label, plain_section, split_unit
from schemas.units import MICROMETRE

IGNORE = "ignore"
Given = Literal["part", "batch", "serial", "machine", "operator"]
_SETTINGS = ("unit", "encoding", "date_order", "decimal", "sheet")
_IN_NAME = ("part", "batch", "serial", "machine", "operator", "measured_at")


class Measured(Definition):
    characteristic: str
    tooth: Count | None = None
    flank: Flank | None = None
    section: Number | str | None = None
    unit: str | None = None
    holds: Literal["actual", "deviation"] | None = None
    nominal: Number | None = None


class Profile(Definition):
    headings: tuple[str, ...] = ()
    file_name: str | None = None
    unit: str | None = None
    encoding: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
    constants: dict[Given, str] = Field(default_factory=dict)
    columns: dict[str, str | Measured] = Field(default_factory=dict)
    rows: dict[str, Literal["gear", "ignore"]] = Field(default_factory=dict)
    serials: tuple[str, ...] = ()
    batch_by: Literal["shift", "day", "week"] | None = None
    shifts: tuple[time, ...] = Field(default=(time(6), time(14), time(22)), min_length=1)
    unique_serials: bool | None = None
    points_a_turn: Annotated[int, Field(gt=0)] | None = None

    @property
    def has_unique_serials(self) -> bool | None:
        """None if it is not known. A plant that marks re-measured serials does not reuse them."""
        return (bool(self.serials) or None) if self.unique_serials is None else self.unique_serials

    def entry(self, name: str) -> str | Measured | None:
        """For a heading or a feature's name, also once a units row has added to it."""
        return self.columns.get(name) or self.columns.get(split_unit(name)[0])

    def meaning(self, name: str) -> str | None:
        entry = self.entry(name)
        if not isinstance(entry, Measured):
            return entry
        section = "" if entry.section is None else plain_section(str(entry.section))
        return Label(
            entry.characteristic, entry.flank or "", entry.tooth or 0, section=section
        ).as_keys()

    def own_name(self, heading: str, position: int) -> str:
        """`#3` maps the third column, for headings that are blank or alike."""
        return f"#{position + 1}" if f"#{position + 1}" in self.columns else heading

    def defaults_for(self, options: ReadOptions) -> ReadOptions:
        """What the user says of one file outranks the profile."""
        own = {name: getattr(self, name) for name in _SETTINGS if getattr(options, name) is None}
        return replace(options, **own)

    def name_pattern(self) -> re.Pattern[str]:
        names = re.findall(r"\{(\w+)\}", self.file_name or "")
        if not set(names) <= set(_IN_NAME) or len(set(names)) < len(names):
            raise refusal("profiles.bad_file_name", known=", ".join(_IN_NAME))
        return _compiled(self.file_name or "*")

    def serial_patterns(self) -> list[re.Pattern[str]]:
        for pattern in self.serials:
            if re.findall(r"\{(\w+)\}", pattern) != ["serial"] or re.search(r"\*\{|\}\*", pattern):
                raise refusal("profiles.bad_serial_pattern", given=pattern)
        return list(map(_compiled, self.serials))

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)


def serial_pattern(mark: str) -> str:
    """For serials that end in this mark, with or without a number after it."""
    return mark if "{serial}" in mark else f"{{serial}}{mark.rstrip('*0123456789')}*"


def _compiled(pattern: str) -> re.Pattern[str]:
    pieces = re.split(r"(\{\w+\}|\*)", pattern)
    pieces[::2] = map(re.escape, pieces[::2])
    pieces[1::2] = [".*" if p == "*" else f"(?P<{p[1:-1]}>.+?)" for p in pieces[1::2]]
    return re.compile("".join(pieces), re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class ProfiledOptions(ReadOptions):
    """The options, with the profiles among which a file's headings may choose."""

    profiles: Mapping[str, Profile] = field(default_factory=dict)
    features: Collection[str] = ()  # the parts' own, such as a bore
    parts: Mapping[str, Specification] = field(default_factory=dict)

    def choose(self, headings: Collection[str]) -> str | None:
        """The one named, or else the one that lists most headings, all of them in the file."""
        if self.profile:
            return self.profile
        sizes = {
            name: len(each.headings)
            for name, each in self.profiles.items()
            if each.headings and set(each.headings) <= set(headings)
        }
        best = [name for name, size in sizes.items() if size == max(sizes.values())]
        if len(best) > 1:
            raise refusal("profiles.several_fit", known=", ".join(best))
        return best[0] if best else None


def parse_profile(data: bytes, file: str) -> Profile:
    try:
        profile = validate(Profile, parse_toml(data, file), "")
        profile.name_pattern()
        profile.serial_patterns()
    except InputError as error:
        raise InputError(replace(problem, file=file) for problem in error.problems) from None
    return profile


def is_deviation(key: str) -> bool:
    """Whether a characteristic is judged as a departure from a nominal, and not as a size."""
    return key in CHARACTERISTICS and CHARACTERISTICS[key].unit == MICROMETRE and key != "backlash"
