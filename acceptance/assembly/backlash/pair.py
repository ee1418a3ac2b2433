"""The input of a backlash study: a cylindrical pair and its housing, in µm and degrees."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import ConfigDict, Field, ValidationInfo, field_validator

from acceptance.assembly.input_file import InputTable
from schemas.definitions.toml_files import Fault, parse_definition, validate
from schemas.problems import Problem, refusal

MemberName = Literal["pinion", "wheel", "housing"]
GEARS: tuple[MemberName, ...] = ("pinion", "wheel")

Micrometres = Annotated[float, Field(ge=0, le=100_000)]
Identifier = Annotated[str, Field(min_length=1)]

_OPTIONAL_KEYS = ("part", "batch", "backlash_max")


class Member(InputTable):
    """A gear or a housing. It gives all its tolerances, or names a `part` that gives the rest."""

    model_config = ConfigDict(validate_default=True)

    part: Identifier | None = None
    batch: Identifier | None = None

    @field_validator("*")
    @classmethod
    def _complete_without_a_part(cls, value: object, info: ValidationInfo) -> object:
        # A `part` that was itself refused is absent from `info.data`, and raises nothing more.
        names_no_part = "part" in info.data and info.data["part"] is None
        if not names_no_part:
            return value
        if info.field_name == "batch" and value is not None:
            raise Fault(Problem("assembly.batch_without_part"))
        if info.field_name not in _OPTIONAL_KEYS and value is None:
            raise Fault(Problem("assembly.missing_tolerance"))
        return value


class Gear(Member):
    """The tolerances of the pinion or of the wheel."""

    runout: Micrometres | None = None  # Fr
    base_pitch: Micrometres | None = None  # fpb
    helix: Micrometres | None = None  # Fβ
    rack_shift_least: Micrometres | None = None  # EHs, without its minus sign
    rack_shift_tolerance: Micrometres | None = None  # TH


class Housing(Member):
    """The housing's tolerances, and the limits on the backlash."""

    backlash_min: Micrometres | None = None  # jn min
    backlash_max: Micrometres | None = None
    centre_distance_deviation: Micrometres | None = None  # ± fa
    axis_inclination: Micrometres | None = None  # fx
    axis_skew: Micrometres | None = None  # fy

    @field_validator("backlash_max")
    @classmethod
    def _not_under_the_minimum(cls, most: float | None, info: ValidationInfo) -> float | None:
        least = info.data.get("backlash_min")
        if most is not None and least is not None and most < least:
            raise Fault(Problem("assembly.limits_reversed", {"least": least, "most": most}))
        return most

    def backlash_limits(self) -> tuple[float, float | None]:
        """Give the least backlash, and the most if any. Raises `InputError` with no least."""
        if self.backlash_min is None:
            raise refusal("common.missing_key", key="housing.backlash_min")
        return self.backlash_min, self.backlash_max


class Pair(InputTable):
    """A pinion, a wheel and their housing: the whole input file."""

    pressure_angle: Annotated[float, Field(ge=5, le=45)] = 20
    housing: Housing
    pinion: Gear
    wheel: Gear

    @property
    def members(self) -> dict[MemberName, Member]:
        """The three members, by name."""
        return {"pinion": self.pinion, "wheel": self.wheel, "housing": self.housing}

    def with_tolerances(self, tolerances: Mapping[MemberName, Mapping[str, float]]) -> "Pair":
        """Fill in the tolerances that the file leaves out. Those that it gives are kept."""
        data = self.model_dump(exclude_none=True)
        for member, numbers in tolerances.items():
            data[member] = {**numbers, **data[member]}
        return validate(Pair, data)


def parse_pair(text: bytes | str, file: str = "pair.toml") -> Pair:
    """Read a pair's TOML, or raise `InputError` with all its problems, which name `file`."""
    return parse_definition(Pair, text, file)
