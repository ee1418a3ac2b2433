"""The extremes of backlash that the tolerances allow. Each is None if a tolerance is unknown."""

from dataclasses import dataclass
from math import hypot

from acceptance.assembly.backlash.chains import Term, error_chain, without_tolerance
from acceptance.assembly.backlash.pair import Pair


@dataclass(frozen=True)
class Extremes:
    min: float
    max: float


def extremes(terms: list[Term]) -> Extremes | None:
    """Every term at its worst at once: formulas (7) and (8) for a rack-shift chain."""
    if without_tolerance(terms):
        return None
    return Extremes(sum(term.reach[0] for term in terms), sum(term.reach[1] for term in terms))


def max_worst_case(pair: Pair, *, with_runout: bool) -> float | None:
    """Formula (3) with runout, formula (5) without."""
    added = extremes(error_chain(pair) if with_runout else _errors_but_runout(pair))
    if added is None or pair.housing.backlash_min is None:
        return None
    return pair.housing.backlash_min + added.max


def max_rss(pair: Pair) -> float | None:
    """Formulas (1) and (2)."""
    terms = _errors_but_runout(pair)
    if without_tolerance(terms) or pair.housing.backlash_min is None:
        return None
    # Formula (2) takes Fβ whole, where (3) and (5) take Fβ cos α.
    added = (t.reach[1] / t.weight if t.characteristic == "helix" else t.reach[1] for t in terms)
    return pair.housing.backlash_min + hypot(*added)


def _errors_but_runout(pair: Pair) -> list[Term]:
    return [term for term in error_chain(pair) if term.characteristic != "runout"]
