"""Gears as a table, with a column for each measured characteristic."""

import numpy as np

from acceptance.parts.limits import Limit
from acceptance.verdicts.gears import Gear, Verdicts
from acceptance.verdicts.outcomes import FAIL, INCOMPLETE, VERDICTS
from dashboards.pages.station.verdict_cards import attempts_text
from dashboards.toolkit.context import language, t
from dashboards.toolkit.grid import Column, Row, grid, verdict_cell
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import batch_url, gear_url, muted
from plant.control.series import SeriesKey
from schemas.units import WORD, unit_label

MOST_GEARS = 10_000


def gear_grid(verdicts: Verdicts, *names: str) -> Content:
    """The worst first. `names` may be "part" and "batch", where the gears differ in them."""
    kept = verdicts.take(np.argsort(-verdicts.severity, kind="stable")[:MOST_GEARS])
    headings = {limit: _heading(limit) for limit in kept.limits}
    used = [kept.limits[at] for at in np.unique(kept.check_table.limit)]
    values = {
        headings[limit]: Column(
            f"v{n}", headings[limit], "name" if limit.unit == WORD else "number"
        )
        for n, limit in enumerate(used)
    }
    # By identity, since hashing a limit for each check would take most of the time.
    fields = {id(limit): values[headings[limit]].field for limit in used}
    gears = sorted(kept, key=lambda gear: -VERDICTS.index(gear.verdict))
    rows = [_row(gear, names, fields) for gear in gears]
    columns = [
        Column("serial", t("serial")),
        Column("verdict", t("verdict"), "verdict"),
        *(Column(name, t(name)) for name in names),
        *[Column("remarks", t("remarks"), "text")] * any(row["remarks"] for row in rows),
        *values.values(),
        Column("measured", t("measured"), "time"),
    ]
    cut = muted(t("worst_gears", count=MOST_GEARS)) if len(verdicts) > MOST_GEARS else None
    return [cut, grid("gears", columns, rows)]


def _heading(limit: Limit) -> str:
    name = SeriesKey("", limit.name, limit.flank).text(language(), brief=True)
    return ", ".join(filter(None, [name, unit_label(limit.unit, language())]))


def _row(gear: Gear, names: tuple[str, ...], fields: dict[int, str]) -> Row:
    is_unsaid = gear.remeasured and not any(check.has_failed for check in gear.checks)
    row = {
        "serial": gear.serial,
        "serial_url": gear_url(gear.part, gear.batch, gear.serial),
        "remarks": " ".join([*gear.remarks(language()), *[attempts_text(gear)] * is_unsaid]),
        "measured": gear.measured_at and gear.measured_at.isoformat(" ", "seconds"),
        **verdict_cell(gear.state),
        **{name: getattr(gear, name) for name in names},
        **({"batch_url": batch_url(gear.part, gear.batch)} if "batch" in names else {}),
    }
    for check in gear.checks:
        field = fields[id(check.limit)]
        row[field] = check.value_text(language()) if check.limit.unit == WORD else check.value
        if check.result in (FAIL, INCOMPLETE):
            row[f"{field}_tone"] = "bad" if check.result == FAIL and check.decides else "open"
    return row
