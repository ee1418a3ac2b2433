"""A member's tolerances, taken from the limits of the part that it names."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from acceptance.assembly.backlash.measured import per_rack_shift
from acceptance.assembly.backlash.pair import GEARS, MemberName, Pair
from acceptance.parts.limits import Limit
from acceptance.parts.specification import Specification
from schemas.problems import Problem, refusal
from schemas.units import to_scaled

_GEAR_ERRORS = ("runout", "base_pitch", "helix")
_HOUSING_ERRORS = ("centre_distance_deviation", "axis_inclination", "axis_skew")


class _Tolerance(NamedTuple):
    """A value that a part supplies for a key of the pair's file."""

    key: str
    scaled: float
    unconfirmed: bool = False


def with_parts(pair: Pair, parts: Mapping[str, Specification]) -> tuple[Pair, list[Problem]]:
    """Fill in the tolerances that a pair leaves out, from the parts that its members name.

    Returns the pair, and a warning if any of those tolerances is unconfirmed.
    """
    tolerances = {}
    unconfirmed = []
    for name, member in pair.members.items():
        if member.part is None:
            continue
        part = _fitting_part(name, member.part, parts)
        supplied = _of_gear(part, pair.pressure_angle) if name in GEARS else _of_housing(part)
        used = [tolerance for tolerance in supplied if getattr(member, tolerance.key) is None]
        tolerances[name] = {tolerance.key: tolerance.scaled / to_scaled(1) for tolerance in used}
        unconfirmed += [f"{name}.{tolerance.key}" for tolerance in used if tolerance.unconfirmed]

    warnings = []
    if unconfirmed:
        warnings.append(Problem("assembly.unconfirmed", {"terms": ", ".join(unconfirmed)}))
    return pair.with_tolerances(tolerances), warnings


def _fitting_part(name: MemberName, part: str, parts: Mapping[str, Specification]) -> Specification:
    """Find a part, and refuse it if it cannot serve as this member."""
    if part not in parts:
        raise refusal("parts.unknown", part=part, known=", ".join(parts) or "—")
    definition = parts[part].definition
    # An internal gear would reverse the signs of the centre distance and of the base tangent.
    if name in GEARS and definition.shape not in ("external", "rack"):
        raise refusal("assembly.not_a_gear", member=name, part=part)
    if name not in GEARS and definition.standard and definition.shape not in ("housing", "pair"):
        raise refusal("assembly.not_a_housing", part=part)
    return parts[part]


def _of_gear(part: Specification, pressure_angle: float) -> Iterator[_Tolerance]:
    yield from _errors(part, _GEAR_ERRORS)
    # The band of the rack shift comes from the first measure of thickness that has both sides.
    for key, per_shift in per_rack_shift(pressure_angle).items():
        limit = part.limit_for(key)
        if limit and limit.min is not None and limit.max is not None:
            least = -limit.max / per_shift
            width = (limit.max - limit.min) / per_shift
            yield _Tolerance("rack_shift_least", least, limit.unconfirmed)
            yield _Tolerance("rack_shift_tolerance", width, limit.unconfirmed)
            return


def _of_housing(part: Specification) -> Iterator[_Tolerance]:
    yield from _errors(part, _HOUSING_ERRORS)
    limit = part.limit_for("backlash") or Limit("backlash")
    least = part.guaranteed_backlash if limit.min is None else limit.min
    if least is not None:
        yield _Tolerance("backlash_min", least, limit.unconfirmed)
    if limit.max is not None:
        yield _Tolerance("backlash_max", limit.max)


def _errors(part: Specification, keys: tuple[str, ...]) -> Iterator[_Tolerance]:
    """Yield the tolerance of each error that the part limits: of two unequal sides, the wider."""
    for key in keys:
        limit = part.limit_for(key)
        if limit and limit.max is not None:
            wider = max(limit.max, -(limit.min or 0))
            yield _Tolerance(key, wider, limit.unconfirmed)
