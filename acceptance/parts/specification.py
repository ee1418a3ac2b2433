"""A part's specification: its standard's norms, with the drawing's own limits laid over them."""

import difflib
import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from itertools import chain, product
from typing import Any

from acceptance.parts import editions
from acceptance.parts.drawing import (
    by_place,
    drawing_problems,
    drawing_unit,
    drawn_for,
    mixed_units,
    with_drawing_limits,
)
from acceptance.parts.limits import DRAWING, Coverage, Limit, Requirement, Rule, required
from acceptance.parts.loose_limits import Looser, absurd_limits, looser_limits, sizes_near_zero
from acceptance.parts.meaning import limit_label, limit_meaning
from acceptance.parts.open_sides import with_open_side
from acceptance.standards import STANDARDS, find_standard
from acceptance.standards.interface import Norms
from schemas.characteristics import (
    CHARACTERISTICS,
    DERIVED,
    FLANKS,
    NO_FLANK,
    Sign,
    display_order,
    is_per_flank,
    sign_of,
    with_section,
)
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

    @property
    def rules(self) -> editions.Rules:
        """The rules of its edition."""
        return editions.rules_of(self.edition)

    def limit_for(
        self, characteristic: str, flank: str = NO_FLANK, section: str = ""
    ) -> Limit | None:
        """A section's own comes before a flank's, and that before a general one."""
        flank = self.flank_meant(characteristic, flank)
        fitting = (
            x
            for x in self.limits
            if x.characteristic == characteristic
            and x.flank in (flank, NO_FLANK)
            and x.section in (section, "")
        )
        limit = max(fitting, key=lambda x: (x.section, x.flank), default=None)
        return limit and replace(limit, flank=flank, section=section)

    def understood(self, lang: str = "en") -> dict[str, str]:
        """Say each of the drawing's limits in plain words, by its symbol and place."""
        said = {}
        for limit in self.limits:
            table = self.definition.limits.get(limit.characteristic)
            drawing = table and drawn_for(limit, table)
            if drawing and limit.rule is not Rule.DEFECT:
                said[limit_label(limit, lang)] = limit_meaning(limit, drawing, lang)
        return said

    def draws(self, characteristic: str, flank: str) -> bool:
        """Whether the drawing limits it on this flank, itself or what follows from it."""
        return any(
            x.clause == DRAWING
            and characteristic in (x.characteristic, _source(x))
            and (x.flank == flank or not (x.flank and flank))
            for x in self.limits
        )

    def flank_meant(self, characteristic: str, flank: str) -> str:
        """A reading with no flank stands for the working flank."""
        has_flanks = self.rules.has_flanks(characteristic)
        return flank or (self.working_flank if has_flanks else NO_FLANK)

    def missing(
        self, measured: Collection[tuple[str, str]], checked: Collection[Limit] = ()
    ) -> list[Requirement]:
        """What a gear still lacks, by its characteristics and flanks or by its checks' limits."""
        deciding = [x for x in checked if x.decides]
        measured = {
            *measured,
            *((n, x.flank) for x in deciding for n in (x.characteristic, x.name)),
        }
        if not self.definition.require_flanks:
            # Where a flank must be whole and any will do, a value with no flank is of that one.
            whole = {x.characteristic for x in self.limits if x.coverage is not Coverage.ANY}
            unflanked = {key for key, flank in measured if key in whole and not flank}
            measured = {*measured, *product(unflanked, FLANKS)}
        remainders = (
            requirement.remainder(measured, name_flank=self.rules.names_flank_to_finish)
            for requirement in (
                *self.requirements,
                *self._begun(checked),
                *_other_sections(deciding),
            )
        )
        return list(dict.fromkeys(filter(None, remainders)))

    def _begun(self, checked: Collection[Limit]) -> Iterator[Requirement]:
        """A value must not pass because it cannot be held to the limit that is meant for it."""
        for limit in (
            x for x in self.limits if x.clause == DRAWING and self.rules.finishes_what_is_begun
        ):
            sources = {limit.characteristic} if limit.section or limit.flank else set()
            # A twist is begun only where sections are measured.
            begun = (x for x in checked if x.characteristic == _source(limit))
            flanks = {x.flank for x in begun if limit.statistic or x.section}
            for flank in sorted(flanks | {x.flank for x in checked if x.characteristic in sources}):
                if not (flank and limit.flank) or flank == limit.flank:
                    yield Requirement(((limit.name,),), limit.flank or flank)


def _other_sections(checked: Iterable[Limit]) -> Iterator[Requirement]:
    for limit in checked:
        for section in limit.required_sections:
            yield Requirement(((with_section(limit.characteristic, section),),), limit.flank)


def _source(limit: Limit) -> str:
    return DERIVED[limit.characteristic].source if limit.characteristic in DERIVED else ""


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
    rules = editions.rules_of(edition)
    part, norms = _apply_standard(part_id, json.loads(source), rules)
    if not rules.checks_coverage:
        norms = editions.with_any_teeth(norms)
    misspelt = [Problem("parts.misspelt", x) for x in _near_keys(part_id, part, has_unit=False)]
    if problems := [*drawing_problems(part_id, part, norms), *misspelt]:
        raise InputError(problems)
    limits = _limits(part, norms, rules)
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
        requirements=tuple(
            dict.fromkeys(_in_places(part, _on_flanks(wanted, limited, flanks, rules)))
        ),
        working_flank=norms.working_flank,
        warnings=(
            *norms.warnings,
            *(each.problem("parts.looser", part_id) for each in looser),
            *sizes_near_zero(part_id, limits),
            *(Problem("parts.maybe_misspelt", x) for x in _near_keys(part_id, part, has_unit=True)),
        ),
        interpretations=tuple(norms.interpretations),
        guaranteed_backlash=norms.guaranteed_backlash,
        edition=edition,
        looser=looser,
        absurd=(*absurd_limits(part_id, limits, looser, norms), *mixed_units(part_id, part)),
    )


def _apply_standard(
    part_id: str, table: dict[str, Any], rules: editions.Rules
) -> tuple[Part, Norms]:
    owner = f"parts.{part_id}"
    if "standard" not in table:
        return _with_keys(part_id, validate(Part, table, owner), rules), Norms()
    standard = find_standard(str(table["standard"]))
    if standard is None:
        known = ", ".join(known.name for known in STANDARDS)
        raise refusal("parts.unknown_standard", part=part_id, given=table["standard"], known=known)
    part = validate(standard.part_model, table | {"standard": standard.name}, owner)
    part = _with_keys(part_id, part, rules)
    return part, standard.norms(part_id, part)


def _with_keys(part_id: str, part: Part, rules: editions.Rules) -> Part:
    """Lets a definition name characteristics by symbol, as a file may."""

    def key(name: str) -> str:
        if _stays_general(name, part.limits, rules):
            return " ".join(name.split())
        label = parse_label(name)
        if label.flank or label.tooth or label.unit or label.section:
            raise refusal("parts.not_a_bare_name", part=part_id, key=name)
        return label.characteristic

    limits = {key(name): limit for name, limit in part.limits.items()}
    if len({name.casefold() for name in limits}) < len(part.limits):
        raise refusal("parts.limit_twice", part=part_id)
    uncertainty = {key(name): amount for name, amount in part.uncertainty.items()}
    require = tuple(map(key, part.require))
    for kind, band in part.k_chart.items():
        inside = DrawingLimit(max=Decimal(0))
        by_flank = (
            DrawingLimit.model_validate(dict.fromkeys(band, inside))
            if isinstance(band, dict)
            else inside
        )
        limits.setdefault(f"{kind}_band", by_flank)
    capability = {key(name): terms for name, terms in part.capability.items()}
    keyed = {"limits": limits, "uncertainty": uncertainty, "capability": capability}
    return part.model_copy(update=keyed | {"require": require})


def _stays_general(name: str, limits: Mapping[str, DrawingLimit], rules: editions.Rules) -> bool:
    """A feature that was named before gearqa knew that name must go on meaning what it did."""
    label = parse_label(name)
    if label.section:  # a name such as `Fβ @1` was a general feature, and has its unit
        has_unit = bool(name in limits and limits[name].unit)
        return not rules.has_sections or has_unit or not is_per_flank(label.characteristic)
    if label.characteristic not in editions.LATE_CHARACTERISTICS:
        return False
    own = CHARACTERISTICS[label.characteristic]
    other_unit = dimension(drawing_unit(own.key, limits.get(name))) != dimension(own.unit)
    return bool(not rules.knows(own.key) or label.flank or label.tooth or other_unit)


def _near_keys(part_id: str, part: Part, has_unit: bool) -> Iterator[dict[str, str]]:
    """A misspelt key would become a general feature, and its limit would never apply."""
    # A later characteristic must not make a stored definition unreadable.
    keys = CHARACTERISTICS.keys() - editions.LATE_CHARACTERISTICS
    for key, limit in part.limits.items():
        near = difflib.get_close_matches(key.lower(), sorted(keys), 1, cutoff=0.8)
        if near and key not in CHARACTERISTICS and (limit.unit is not None) == has_unit:
            yield {"part": part_id, "key": key, "near": near[0]}


def _limits(part: Part, norms: Norms, rules: editions.Rules) -> tuple[Limit, ...]:
    tabled: dict[str, list[Limit]] = {}
    for limit in norms.limits:
        tabled.setdefault(limit.characteristic, []).append(limit)
    drawn = {
        key: with_drawing_limits(tabled.get(key, [Limit(key)]), x) for key, x in part.limits.items()
    }
    limits = []
    for limit in chain(*(tabled | drawn).values()):
        key = limit.characteristic
        if limit.min is None and limit.max is None and limit.rule is not Rule.DEFECT:
            continue
        unit = drawing_unit(key, part.limits.get(key))
        if not rules.has_signed_means:
            limit = editions.as_unsigned(limit, unit)
            unit = limit.unit
        if (
            rules.ignores_zero_min
            and limit.min == 0
            and limit.max
            and sign_of(key) is Sign.UNSIGNED
        ):
            limit = replace(limit, min=None)  # or the best tooth would stand for its flank
        if rules.doubts_open_sides:
            limit = with_open_side(limit)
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
    bands = (f"{kind}_band" for kind in part.k_chart)
    return [*part.require, *bands] if part.standard or part.require else part.limits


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
    wanted: list[Requirement], limited: set[str], flanks: list[str], rules: editions.Rules
) -> Iterator[Requirement]:
    for requirement in wanted:
        alternatives = tuple(keys for keys in requirement.alternatives if limited.issuperset(keys))
        has_flanks = any(rules.has_flanks(key) for keys in alternatives for key in keys)
        for flank in flanks if flanks and has_flanks else [NO_FLANK]:
            yield Requirement(alternatives, flank)


def _in_places(part: Part, wanted: Iterable[Requirement]) -> Iterator[Requirement]:
    """What is required, and drawn by flank, is required on each of those flanks."""
    for each in wanted:
        keys = each.alternatives[0] if len(each.alternatives) == 1 else ()
        drawn = [
            (key, flank)
            for key in keys
            if key in part.limits
            for flank, _ in by_place(part.limits[key])
            if flank
        ]
        if len(keys) != 1 or not drawn or each.flank:
            yield each
        yield from (Requirement(((key,),), flank) for key, flank in drawn)
