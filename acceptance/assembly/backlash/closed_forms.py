"""The extremes of backlash that the tolerances allow. Each is None if a tolerance is unknown."""

from dataclasses import dataclass
from math import hypot

from acceptance.assembly.backlash.chains import Term, error_chain, without_tolerance
from acceptance.assembly.backlash.pair import Pair


@dataclass(frozen=True)
class Extremes:
    """The least and the most backlash, in µm."""

    min: float
    max: float


def extremes(terms: list[Term]) -> Extremes | None:
    """Sum the terms, all at their worst at once. For rack shifts, this is (7) and (8)."""
    if without_tolerance(terms):
        return None
    least = sum(term.reach[0] for term in terms)
    most = sum(term.reach[1] for term in terms)
    return Extremes(least, most)


def max_worst_case(pair: Pair, *, with_runout: bool) -> float | None:
    """Work out the most backlash in the worst case: formula (3) with runout, or (5) without."""
    terms = error_chain(pair) if with_runout else _errors_but_runout(pair)
    added = extremes(terms)
    if added is None or pair.housing.backlash_min is None:
        return None
    return pair.housing.backlash_min + added.max


def max_rss(pair: Pair) -> float | None:
    """Work out the most backlash as a root sum of squares: formulas (1) and (2)."""
    terms = _errors_but_runout(pair)
    if without_tolerance(terms) or pair.housing.backlash_min is None:
        return None
    added = []
    for term in terms:
        _, most = term.reach
        if term.characteristic == "helix":
            most /= term.weight  # formula (2) takes Fβ whole, where (3) and (5) take Fβ cos α
        added.append(most)
    return pair.housing.backlash_min + hypot(*added)


def _errors_but_runout(pair: Pair) -> list[Term]:
    return [term for term in error_chain(pair) if term.characteristic != "runout"]
