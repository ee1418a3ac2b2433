"""What every standard provides. The judge, the store and the pages know nothing else of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from acceptance.parts.limits import Limit, Requirement
from schemas.characteristics import NO_FLANK
from schemas.parts import Part
from schemas.problems import Problem


@dataclass(frozen=True)
class Norms:
    """A standard's demands on one part, before the drawing has its say.

    A limit with neither `min` nor `max` marks a characteristic for which the tables have no cell.
    It keeps its rule, should the drawing supply the numbers.
    """

    limits: Sequence[Limit] = ()
    control_complex: Sequence[Requirement] = ()
    working_flank: str = NO_FLANK
    warnings: Sequence[Problem] = ()
    # For each characteristic, the message codes of the readings of open clauses that judge it.
    interpretations: Sequence[tuple[str, str]] = ()
    guaranteed_backlash: int | None = None  # of the gears in a housing
    # The characteristics that a drawing may not loosen, each with the code of the refusal.
    binding: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class GradedNorm:
    """One number of a designation, and the characteristics behind it."""

    name: str
    characteristics: tuple[str, ...]
    # Where finer degrees ask for more: each complex, and the finest degree that it can attest.
    complexes: tuple[tuple[tuple[str, ...], int], ...] = ()
    on_own_scale: bool = False  # its degrees are not comparable with those of the other norms


@dataclass(frozen=True)
class Standard:
    name: str  # the clause of each of its limits begins with this and a comma
    part_model: type[Part]
    # Takes the part's id and its definition. Raises `InputError` for a part outside the scope.
    norms: Callable[[str, Any], Norms]
    topic: str  # of its catalogue, which labels each key of its own as `key_<name>`
    other_names: tuple[str, ...] = ()
    graded_norms: tuple[GradedNorm, ...] = ()  # in the order of the designation
    # For comparisons: any gear's definition under this standard. Where degrees differ in what they
    # ask to be measured, one for each complex, the finest first.
    counterparts: Callable[[Part], Sequence[dict[str, Any]]] = lambda part: ()
