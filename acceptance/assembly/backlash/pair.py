"""The input of a backlash study: a cylindrical pair and its housing, in µm and degrees."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import ConfigDict, Field, ValidationInfo, field_validator

from acceptance.assembly.input_file import Table
from schemas.definitions import Fault, parse_definition, validate
from schemas.problems import Problem, refusal

MemberName = Literal["pinion", "wheel", "housing"]
GEARS: tuple[MemberName, ...] = ("pinion", "wheel")

Micrometres = Annotated[float, Field(ge=0, le=100_000)]
Identifier = Annotated[str, Field(min_length=1)]

_OPTIONAL_KEYS = ("part", "batch", "backlash_max")


class Member(Table):
    """Gives all its numbers, or names a `part` that supplies those it leaves out."""

    model_config = ConfigDict(validate_default=True)

    part: Identifier | None = None
    batch: Identifier | None = None

    @field_validator("*")
    @classmethod
    def _complete_without_a_part(cls, value: object, info: ValidationInfo) -> object:
        # A part that was itself refused is absent from `info.data`, and raises nothing more.
        if "part" in info.data and info.data["part"] is None:
            if info.field_name == "batch" and value is not None:
                raise Fault(Problem("assembly.batch_without_part"))
            if info.field_name not in _OPTIONAL_KEYS and value is None:
                raise Fault(Problem("assembly.missing_tolerance"))
        return value


class Gear(Member):
    runout: Micrometres | None = None
    base_pitch: Micrometres | None = None
    helix: Micrometres | None = None
    rack_shift_least: Micrometres | None = None
    rack_shift_tolerance: Micrometres | None = None


class Housing(Member):
    backlash_min: Micrometres | None = None
    backlash_max: Micrometres | None = None
    centre_distance_deviation: Micrometres | None = None
    axis_inclination: Micrometres | None = None
    axis_skew: Micrometres | None = None

    @field_validator("backlash_max")
    @classmethod
    def _not_under_the_minimum(cls, most: float | None, info: ValidationInfo) -> float | None:
        least = info.data.get("backlash_min")
        if most is not None and least is not None and most < least:
            raise Fault(Problem("assembly.limits_reversed", {"least": least, "most": most}))
        return most

    def backlash_limits(self) -> tuple[float, float | None]:
        if self.backlash_min is None:
            raise refusal("common.missing_key", key="housing.backlash_min")
        return self.backlash_min, self.backlash_max


class Pair(Table):
    pressure_angle: Annotated[float, Field(ge=5, le=45)] = 20
    housing: Housing
    pinion: Gear
    wheel: Gear

    @property
    def members(self) -> dict[MemberName, Member]:
        return {"pinion": self.pinion, "wheel": self.wheel, "housing": self.housing}

    def with_tolerances(self, tolerances: Mapping[MemberName, Mapping[str, float]]) -> "Pair":
        """The pair with its gaps filled from the catalogue. Numbers typed in the file win."""
        data = self.model_dump(exclude_none=True)
        for member, numbers in tolerances.items():
            data[member] = {**numbers, **data[member]}
        return validate(Pair, data)


def parse_pair(text: bytes | str, file: str = "pair.toml") -> Pair:
    return parse_definition(Pair, text, file)
