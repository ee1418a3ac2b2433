"""What a duty allows of accuracy (1.1, table 1, annex 1), flanks (1.2) and mating (1.6)."""

from collections.abc import Iterator

from acceptance.standards.ost_37_001_038.lookup import table
from acceptance.standards.ost_37_001_038.part import Accuracy, OstPart
from acceptance.standards.tables import Row, find_row
from schemas.problems import Problem, refusal

_TOP_AND_MIDDLE_TRUCK_GEARS = ("truck_top_gears", "heavy_truck_top_gears")


def duty_warnings(part_id: str, part: OstPart) -> Iterator[Problem]:
    if part.duty is None:
        return
    names = {"part": part_id, "duty": part.duty}
    row = find_row(table("table_01_duty"), duty=part.duty)
    if not row:
        known = ", ".join(other["duty"] for other in table("table_01_duty"))
        raise refusal("ost.unknown_duty", known=known, **names)
    if part.duty.startswith(("car_", "bus_")):
        if part.working_flank:
            yield Problem("ost.truck_flank", names)
        if part.mating == "II":
            yield Problem("ost.truck_mating", names)
    if row["legible"] == "no":
        yield Problem("ost.duty_illegible", names)
        return
    allowed = _coarsest_allowed(row, part)
    if any(own > coarsest for own, coarsest in zip(part.degrees, allowed, strict=True)):
        code = "ost.too_coarse" if row["legible"] == "yes" else "ost.too_coarse_partly_legible"
        yield Problem(code, {**names, "accuracy": str(part.degrees), "allowed": str(allowed)})


def _coarsest_allowed(row: Row, part: OstPart) -> Accuracy:
    steps = [tuple(int(row[norm]) for norm in Accuracy._fields)]
    if part.internal:
        steps.append((2, 1, 1))  # 1.4
    if part.special_duty:
        steps.append((1, 1, 1))  # 1.5
    if part.modified_profile and part.duty in _TOP_AND_MIDDLE_TRUCK_GEARS:
        steps.append((0, 1, 0))  # annex 3, item 2
    return Accuracy(*map(sum, zip(*steps, strict=True)))
