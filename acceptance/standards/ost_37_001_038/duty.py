"""What a duty allows of accuracy (1.1, table 1, annex 1), flanks (1.2) and mating (1.6)."""

from collections.abc import Iterator

from acceptance.standards.ost_37_001_038.lookup import table
from acceptance.standards.ost_37_001_038.part import Accuracy, OstPart
from acceptance.standards.tables import Row, find_row
from schemas.problems import Problem, refusal

_TOP_AND_MIDDLE_TRUCK_GEARS = ("truck_top_gears", "heavy_truck_top_gears")


def duty_warnings(part_id: str, part: OstPart) -> Iterator[Problem]:
    """Warn of whatever the part's `duty` does not allow, and refuse a duty that is unknown."""
    if part.duty is None:
        return
    params = {"part": part_id, "duty": part.duty}
    duties = table("table_01_duty")
    row = find_row(duties, duty=part.duty)
    if not row:
        known = ", ".join(other["duty"] for other in duties)
        raise refusal("ost.unknown_duty", known=known, **params)

    if part.duty.startswith(("car_", "bus_")):
        if part.working_flank:
            yield Problem("ost.truck_flank", params)
        if part.mating == "II":
            yield Problem("ost.truck_mating", params)

    if row["legible"] == "no":
        yield Problem("ost.duty_illegible", params)
        return
    allowed = _coarsest_allowed(row, part)
    if any(degree > coarsest for degree, coarsest in zip(part.degrees, allowed, strict=True)):
        code = "ost.too_coarse" if row["legible"] == "yes" else "ost.too_coarse_partly_legible"
        yield Problem(code, {**params, "accuracy": str(part.degrees), "allowed": str(allowed)})


def _coarsest_allowed(row: Row, part: OstPart) -> Accuracy:
    """Take a row of table 1, and relax it as far as the standard does for this part."""
    kinematic = int(row["kinematic"])
    smoothness = int(row["smoothness"])
    contact = int(row["contact"])
    if part.internal:  # 1.4
        kinematic += 2
        smoothness += 1
        contact += 1
    if part.special_duty:  # 1.5
        kinematic += 1
        smoothness += 1
        contact += 1
    if part.modified_profile and part.duty in _TOP_AND_MIDDLE_TRUCK_GEARS:  # annex 3, item 2
        smoothness += 1
    return Accuracy(kinematic, smoothness, contact)
