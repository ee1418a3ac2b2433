"""A part's specification: its standard's norms, with the drawing's own limits laid over them."""

import difflib
import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

from acceptance.parts import editions
from acceptance.parts.drawing import drawing_problems, drawing_unit, with_drawing_limit
from acceptance.parts.limits import Coverage, Limit, Requirement, Rule, required
from acceptance.parts.loose_limits import Looser, absurd_limits, looser_limits
from acceptance.standards import STANDARDS, find_standard
from acceptance.standards.interface import Norms
from schemas.characteristics import CHARACTERISTICS, FLANKS, NO_FLANK, display_order, is_per_flank
from schemas.definitions import parse_toml, validate
from schemas.parts import DrawingLimit, Part
from schemas.problems import InputError, Problem, refusal
from schemas.spelling import parse_label
from schemas.units import dimension, to_scaled


@dataclass(frozen=True)
class Specification:
    part: str
    definition: Part
    source: str  # the definition as JSON, which is its stored form
    limits: tuple[Limit, ...]
    requirements: tuple[Requirement, ...]
    working_flank: str
    warnings: tuple[Problem, ...]
    interpretations: tuple[tuple[str, str], ...]
    guaranteed_backlash: int | None
    revision: int | None = None  # set once it is in a catalogue
    edition: int = editions.PRESENT  # of the rules that judge by it
    looser: tuple[Looser, ...] = ()  # the drawing's limits that are looser than the standard's
    absurd: tuple[Problem, ...] = ()  # only a stored definition can have any

    def limit_for(self, characteristic: str, flank: str = NO_FLANK) -> Limit | None:
        flank = self.flank_meant(characteristic, flank)
        for limit in self.limits:
            if limit.characteristic == characteristic and limit.flank in (flank, NO_FLANK):
                return replace(limit, flank=flank)
        return None

    def flank_meant(self, characteristic: str, flank: str) -> str:
        """A reading with no flank stands for the working flank."""
        return flank or (self.working_flank if is_per_flank(characteristic) else NO_FLANK)

    def missing(self, measured: Collection[tuple[str, str]]) -> list[Requirement]:
        if not self.definition.require_flanks:
            # Where a flank must be whole and any will do, a value with no flank is of that one.
            whole = {x.characteristic for x in self.limits if x.coverage is not Coverage.ANY}
            unflanked = {key for key, flank in measured if key in whole and not flank}
            measured = {*measured, *product(unflanked, FLANKS)}
        remainders = (
            requirement.remainder(measured, name_flank=self.edition > editions.FIRST)
            for requirement in self.requirements
        )
        return list(dict.fromkeys(filter(None, remainders)))


def parse_parts(data: bytes, file: str) -> dict[str, Specification]:
    """Every part of a TOML file; or, if any is wrong, all their problems."""
    document = parse_toml(data, file)
    tables = document.pop("parts", None)
    problems = [Problem("common.unknown_key", {"key": key, "known": "parts"}) for key in document]
    if not isinstance(tables, dict) or not tables:
        problems.append(Problem("parts.no_parts"))
        tables = {}
    specifications = {}
    warnings: list[Problem] = []
    for part_id, table in tables.items():
        try:
            specifications[part_id] = specify(part_id, table)
            warnings += specifications[part_id].warnings
        except InputError as error:
            problems += error.problems
            warnings += error.warnings
    if problems:
        raise InputError((replace(problem, file=file) for problem in problems), warnings)
    return specifications


def specify(part_id: str, table: Mapping[str, Any]) -> Specification:
    if not isinstance(table, Mapping):
        raise refusal("parts.no_parts")
    if not part_id or part_id != part_id.strip():
        raise refusal("parts.bad_id", part=part_id)
    new = specify_stored(part_id, json.dumps(table, sort_keys=True, default=str))
    if new.absurd:
        refused = {problem.params["key"] for problem in new.absurd}
        others = (each for each in new.warnings if each.params.get("key") not in refused)
        raise InputError(new.absurd, others)
    return new


@lru_cache(maxsize=4096)
def specify_stored(part_id: str, source: str, edition: int = editions.PRESENT) -> Specification:
    part, norms = _apply_standard(part_id, json.loads(source), edition)
    if edition == editions.FIRST:
        norms = editions.first_norms(norms)
    misspelt = [Problem("parts.misspelt", x) for x in _near_keys(part_id, part, has_unit=False)]
    if problems := [*drawing_problems(part_id, part, norms), *misspelt]:
        raise InputError(problems)
    limits = _limits(part, norms, edition)
    limited = {limit.characteristic for limit in limits}
    wanted = [*norms.control_complex, *required(*_also_required(part))]
    if problems := list(_unjudgeable(part_id, part, wanted, limited)):
        raise InputError(problems)
    flanks = sorted({*part.require_flanks, norms.working_flank} - {NO_FLANK})
    looser = tuple(looser_limits(limits, norms))
    return Specification(
        part=part_id,
        definition=part,
        source=source,
        limits=limits,
        requirements=tuple(_on_flanks(wanted, limited, flanks)),
        working_flank=norms.working_flank,
        warnings=(
            *norms.warnings,
            *(each.problem("parts.looser", part_id) for each in looser),
            *(Problem("parts.maybe_misspelt", x) for x in _near_keys(part_id, part, has_unit=True)),
        ),
        interpretations=tuple(norms.interpretations),
        guaranteed_backlash=norms.guaranteed_backlash,
        edition=edition,
        looser=looser,
        absurd=tuple(absurd_limits(part_id, limits, looser, norms)),
    )


def _apply_standard(part_id: str, table: dict[str, Any], edition: int) -> tuple[Part, Norms]:
    owner = f"parts.{part_id}"
    if "standard" not in table:
        return _with_keys(part_id, validate(Part, table, owner), edition), Norms()
    standard = find_standard(str(table["standard"]))
    if standard is None:
        known = ", ".join(known.name for known in STANDARDS)
        raise refusal("parts.unknown_standard", part=part_id, given=table["standard"], known=known)
    part = validate(standard.part_model, table | {"standard": standard.name}, owner)
    part = _with_keys(part_id, part, edition)
    return part, standard.norms(part_id, part)


def _with_keys(part_id: str, part: Part, edition: int) -> Part:
    """Lets a definition name characteristics by symbol, as a file may."""

    def key(name: str) -> str:
        if _stays_general(name, part.limits, edition):
            return " ".join(name.split())
        label = parse_label(name)
        if label.flank or label.tooth or label.unit:
            raise refusal("parts.not_a_bare_name", part=part_id, key=name)
        return label.characteristic

    limits = {key(name): limit for name, limit in part.limits.items()}
    if len({name.casefold() for name in limits}) < len(part.limits):
        raise refusal("parts.limit_twice", part=part_id)
    uncertainty = {key(name): amount for name, amount in part.uncertainty.items()}
    require = tuple(map(key, part.require))
    capability = {key(name): terms for name, terms in part.capability.items()}
    keyed = {"limits": limits, "uncertainty": uncertainty, "capability": capability}
    return part.model_copy(update=keyed | {"require": require})


def _stays_general(name: str, limits: Mapping[str, DrawingLimit], edition: int) -> bool:
    """A feature that was named before gearqa knew that name must go on meaning what it did."""
    label = parse_label(name)
    since = editions.CHARACTERISTICS_SINCE.get(label.characteristic)
    if since is None:
        return False
    own = CHARACTERISTICS[label.characteristic]
    other_unit = dimension(drawing_unit(own.key, limits.get(name))) != dimension(own.unit)
    return bool(edition < since or label.flank or label.tooth or other_unit)


def _near_keys(part_id: str, part: Part, has_unit: bool) -> Iterator[dict[str, str]]:
    """A misspelt key would become a general feature, and its limit would never apply."""
    # A later characteristic must not make a stored definition unreadable.
    keys = CHARACTERISTICS.keys() - editions.CHARACTERISTICS_SINCE.keys()
    for key, limit in part.limits.items():
        near = difflib.get_close_matches(key.lower(), sorted(keys), 1, cutoff=0.8)
        if near and key not in CHARACTERISTICS and (limit.unit is not None) == has_unit:
            yield {"part": part_id, "key": key, "near": near[0]}


def _limits(part: Part, norms: Norms, edition: int) -> tuple[Limit, ...]:
    from_standard = {limit.characteristic for limit in norms.limits}
    drawing_only = [Limit(key) for key in part.limits if key not in from_standard]
    limits = []
    for limit in (*norms.limits, *drawing_only):
        key = limit.characteristic
        if key in part.limits:
            limit = with_drawing_limit(limit, part.limits[key])
        if limit.min is None and limit.max is None and limit.rule is not Rule.DEFECT:
            continue
        unit = drawing_unit(key, part.limits.get(key))
        if edition == editions.FIRST:
            limit, unit = replace(limit, signed=False), limit.unit
        uncertainty = to_scaled(part.uncertainty.get(key, 0), unit)
        limits.append(
            replace(
                limit,
                decides=limit.decides or key in part.require,
                uncertainty=uncertainty,
                guarded=part.decision_rule == "guarded" and uncertainty > 0,
            )
        )
    return tuple(sorted(limits, key=lambda limit: display_order(limit.characteristic)))


def _also_required(part: Part) -> Collection[str]:
    # With no standard there is no control complex, and an unmeasured part must not pass.
    return part.require if part.standard or part.require else part.limits


def _unjudgeable(
    part_id: str, part: Part, wanted: list[Requirement], limited: set[str]
) -> Iterator[Problem]:
    if not wanted:
        yield Problem("parts.nothing_to_judge", {"part": part_id})
    for requirement in wanted:
        lacking = [[key for key in keys if key not in limited] for keys in requirement.alternatives]
        if all(lacking):
            for key in min(lacking, key=len):
                yield Problem("parts.required_without_limit", {"part": part_id, "key": key})
    for key in part.uncertainty.keys() - limited:
        yield Problem("parts.uncertainty_without_limit", {"part": part_id, "key": key})
    for key in part.capability.keys() - limited:
        yield Problem("parts.capability_without_limit", {"part": part_id, "key": key})
    if part.decision_rule == "guarded" and not part.uncertainty:
        yield Problem("common.missing_key", {"key": f"parts.{part_id}.uncertainty"})


def _on_flanks(
    wanted: list[Requirement], limited: set[str], flanks: list[str]
) -> Iterator[Requirement]:
    for requirement in wanted:
        alternatives = tuple(keys for keys in requirement.alternatives if limited.issuperset(keys))
        has_flanks = any(is_per_flank(key) for keys in alternatives for key in keys)
        for flank in flanks if flanks and has_flanks else [NO_FLANK]:
            yield Requirement(alternatives, flank)
