"""Capability studies, of stored gears or of any table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from acceptance.reports.capability import CapabilityStudy, Tolerance
from ingest.readers.plain_table import PlainTable
from plant.control.series import REJECTS, Series
from schemas.columns import Array
from schemas.messages import Message
from schemas.problems import Problem, refusal
from spc.analysis import study_values
from spc.rules import BEYOND_LIMITS
from spc.scheme import Scheme
from spc.series import require_limits, require_values
from spc.stability import too_many_signals
from spc.subgroups import subgroups_of_size
from spc.zones import shape_of, with_zones

GEARS_NEEDED = {"machine": 50, "process": 100}
STUDY_TARGET = 1.67  # customary for both studies; 1.33 is for a running process


def study_stored(series: Series, kind: str, **settings: Any) -> CapabilityStudy:
    """A machine study takes the first 50 gears. `settings` outrank the part's."""
    if series.key.characteristic == REJECTS:
        raise refusal("control.study_needs_characteristic")
    if series.points.empty:
        raise refusal("control.no_points")
    if kind == "machine":
        series = replace(series, points=series.points[: GEARS_NEEDED[kind]])
    points, (lsl, usl) = series.points, series.tolerance
    is_broken = any(position < len(points) for position, _ in series.restarts)
    faults = [Problem("control.change_in_study")] * (is_broken and kind == "machine")
    faults += [Problem("checks.unconfirmed")] * bool(series.limit and series.limit.unconfirmed)
    faults += [Problem("control.study_of_present")] * bool(
        series.is_present and points.remeasured.any()
    )
    given = {name: x for name, x in settings.items() if x not in (None, "auto")}
    own = {**series.terms, "lsl": lsl, "usl": usl, "or_best": "distribution" not in given} | given
    names = (points.batch + "/" + points.serial).tolist()
    unit = series.limit.unit if series.limit else ""
    about = facts_of(series)
    if (own["lsl"], own["usl"]) != (lsl, usl):
        about.append(("part_tolerance", Tolerance(lsl, usl, unit)))
        is_lower = lsl is not None and own["lsl"] < lsl
        is_higher = usl is not None and own["usl"] > usl
        faults += [Problem("control.study_looser")] * (is_lower or is_higher)
    return _study(kind, about, names, series.values, unit, series.zero_bounded, faults, **own)


def study_table(
    table: PlainTable, column: str, kind: str, zero_bounded: bool, **settings: Any
) -> CapabilityStudy:
    values = table.numbers(column)
    rows = np.flatnonzero(~np.isnan(values))[
        : GEARS_NEEDED["machine"] if kind == "machine" else None
    ]
    names = table.texts("serial")[rows].tolist() if table.has("serial") else [""] * len(rows)
    about = [("file", table.name), ("column", column), ("count", len(rows))]
    given = {name: x for name, x in settings.items() if x is not None}
    return _study(kind, about, names, values[rows], "", zero_bounded, [], **given)


def facts_of(series: Series) -> list[tuple[str, Any]]:
    points = series.points

    def listed(column: str) -> str:
        names = [name for name in points[column].unique() if name]
        return ", ".join(names if len(names) <= 6 else [*names[:3], "…", names[-1]])

    return [
        ("part", series.key.part),
        ("characteristic", series.key),
        ("batches", listed("batch")),
        ("machines", listed("machine")),
        ("since", points.measured_at.min()),
        ("until", points.measured_at.max()),
        ("count", len(points)),
        ("measurements", Message("papers.present" if series.is_present else "papers.first")),
    ]


def _study(
    kind: str,
    about: Sequence[tuple[str, Any]],
    names: Sequence[str],
    values: Array,
    unit: str,
    zero_bounded: bool,
    faults: list[Problem],
    *,
    lsl: float | None = None,
    usl: float | None = None,
    subgroup_size: int = 1,
    target: float = STUDY_TARGET,
    **terms: Any,
) -> CapabilityStudy:
    if kind not in GEARS_NEEDED:
        raise refusal("batches.bad_choice", name="kind", given=kind, known=", ".join(GEARS_NEEDED))
    require_limits(lsl, usl)
    require_values(len(values), 2)
    if not 1 <= subgroup_size <= len(values) / 2:
        raise refusal("spc.bad_setting", name="subgroup size", value=subgroup_size)
    if len(values) < (needed := GEARS_NEEDED[kind]):
        faults = [
            Problem("control.study_too_short", {"count": len(values), "needed": needed}),
            *faults,
        ]
    scheme = Scheme(
        "individuals" if subgroup_size == 1 else "xbar-r", (BEYOND_LIMITS,), zero_bounded
    )
    data = values if subgroup_size == 1 else subgroups_of_size(values, subgroup_size)
    limits = scheme.estimate(data)
    if subgroup_size == 1 and limits.sigma:
        limits = with_zones(limits, values, shape_of(values, zero_bounded))
    study = study_values(
        values, data, scheme, frozen=limits, lsl=lsl, usl=usl, target=target, **terms
    )
    result = study.capability
    assert result
    if too_many_signals(len(study.chart.signals[BEYOND_LIMITS]), len(study.chart.points)):
        result = replace(result, is_stable=False)
        study = replace(study, capability=result)
    return CapabilityStudy(
        kind,
        about,
        names,
        values,
        unit,
        (lsl, usl),
        zero_bounded,
        study,
        result,
        tuple(faults),
    )
