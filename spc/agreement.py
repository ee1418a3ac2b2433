"""Attribute agreement: several people judge the same parts by eye, each more than once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from schemas.problems import Problem, refusal
from spc.gauge_rr import crossed
from spc.series import Floats, require_same_length

GOOD_WORDS = frozenset(
    [
        "1",
        "+",
        "ok",
        "good",
        "pass",
        "passed",
        "accept",
        "accepted",
        "go",
        "yes",
        "none",
        "io",
        "i.o.",
        "gut",
        "годен",
        "годно",
        "годная",
        "норма",
        "да",
    ]
)
_FEWEST_PARTS, _FEWEST_OF_A_KIND = 20, 5


@dataclass(frozen=True)
class Appraisal:
    """Of one operator, or of all. Shares are in per cent; None is what the study cannot tell."""

    percent_agreed: float | None  # parts on which all the judgements agree
    kappa: float | None  # Fleiss's, among those judgements
    kappa_to_reference: float | None = None  # Cohen's
    percent_right: float | None = None  # parts on which they all equal the reference
    percent_missed: float | None = None  # judgements of bad parts that passed them
    percent_false_alarms: float | None = None  # judgements of good parts that failed them


@dataclass(frozen=True)
class AgreementStudy:
    parts: int
    overall: Appraisal
    operators: Mapping[str, Appraisal]
    warnings: tuple[Problem, ...]


def attribute_agreement(
    parts: ArrayLike,
    operators: ArrayLike,
    results: ArrayLike,
    reference: ArrayLike | None = None,
    *,
    good: str | None = None,
) -> AgreementStudy:
    """One entry a judgement. `good` is the word for a good part, if it is not a usual one."""
    said = np.char.lower(np.char.strip(np.asarray(results, dtype=str)))
    truth = said if reference is None else np.char.lower(np.char.strip(np.asarray(reference, str)))
    require_same_length(said, truth)
    words, codes = np.unique([said, truth], return_inverse=True)
    judged, known = (crossed(parts, operators, own, 1) for own in codes.reshape(2, -1))
    if judged[0].size < 2:
        raise refusal("spc.study_too_small")
    warnings, is_good = [], np.isin(words, [good.strip().lower()] if good else list(GOOD_WORDS))
    is_small = len(judged) < _FEWEST_PARTS
    right = None if reference is None else known[:, 0, 0].astype(int)
    if right is None:
        warnings.append(Problem("spc.no_reference"))
    elif len(odd := np.flatnonzero(np.ptp(known, axis=(1, 2)))):
        raise refusal("spc.two_references", part=str(np.unique(np.asarray(parts, str))[odd[0]]))
    elif not is_good.any():
        raise refusal("spc.which_is_good", known=", ".join(words))
    else:
        if unknown := sorted(set(said.tolist()) - set(truth.tolist())):
            warnings.append(Problem("spc.words_differ", {"words": ", ".join(unknown)}))
        is_small |= min(is_good[right].sum(), (~is_good[right]).sum()) < _FEWEST_OF_A_KIND
    warnings += [Problem("spc.study_decides_nothing")] * bool(is_small)
    warnings += [Problem("spc.one_operator")] * (judged.shape[1] == 1)

    def appraisal(own: Floats) -> Appraisal:
        return _appraisal(own.reshape(len(own), -1).astype(int), right, is_good)

    names = np.unique(np.asarray(operators, dtype=str)).tolist()
    each = {name: appraisal(judged[:, at]) for at, name in enumerate(names)}
    return AgreementStudy(len(judged), appraisal(judged), each, tuple(warnings))


def fleiss_kappa(counts: np.ndarray) -> float | None:
    """`counts` has a row for each part and a column for each category."""
    raters = counts[0].sum()
    if raters < 2:
        return None
    observed = np.mean((counts * (counts - 1)).sum(axis=1)) / (raters * (raters - 1))
    return _kappa(observed, np.sum((counts.sum(axis=0) / counts.sum()) ** 2))


def _kappa(observed: float, by_chance: float) -> float | None:
    return None if by_chance == 1 else float((observed - by_chance) / (1 - by_chance))


def _appraisal(judged: np.ndarray, right: np.ndarray | None, is_good: np.ndarray) -> Appraisal:
    counts = (judged[..., None] == np.arange(len(is_good))).sum(axis=1)
    agreed = _percent(counts.max(axis=1) == judged.shape[1]) if judged.shape[1] > 1 else None
    if right is None:
        return Appraisal(agreed, fleiss_kappa(counts))
    matches = judged == right[:, None]
    shares = np.bincount(right, minlength=len(is_good)) / len(right)
    return Appraisal(
        agreed,
        fleiss_kappa(counts),
        _kappa(matches.mean(), shares @ (counts.sum(axis=0) / counts.sum())),
        _percent(matches.all(axis=1)),
        _percent(is_good[judged[~is_good[right]]]),
        _percent(~is_good[judged[is_good[right]]]),
    )


def _percent(flags: np.ndarray) -> float | None:
    return 100 * float(flags.mean()) if flags.size else None
