"""One set of gears in random combinations of layouts gets the same verdicts."""

import random

import pytest

from tests.ingest.tables.sheets import as_csv, as_xlsx, fates, verdicts

NAMES = ("F″i", "f″i", "runout", "bore")
GOOD, BAD, LIMITS = (41, 12, 20, 35.001), (95, 40, 60, 35.2), (61, 19, 40, 35.015)


def random_gears(dice):
    """Of each gear, the values by their position in `NAMES`. The first gear has them all."""
    gears = {"101": dict(enumerate(GOOD))}
    for serial in range(102, dice.randint(104, 106)):
        own = [at for at in range(4) if dice.random() < 0.8] or [1]
        gears[str(serial)] = {at: (BAD if dice.random() < 0.1 else GOOD)[at] for at in own}
    return gears


def expected(gears):
    def verdict(own):
        if any(value == BAD[at] for at, value in own.items()):
            return "rejected"
        return "accepted" if {0, 1} <= own.keys() else "incomplete"

    return {serial: verdict(own) for serial, own in gears.items()}


def wide(dice, rows, kept, merged):
    names = [NAMES[at] for at in kept]
    heading = dice.choice(["plain", "caption", "actual", "tolerance"])
    table = [["Serial", *names]]
    if heading == "caption" and kept[0] < 3 > kept[-1]:
        table = [["Serial", "Results"], ["", *names]]
        merged += [(0, 1, 0, len(kept))] * (len(kept) > 1)
    elif heading == "actual":
        table.append(["", *["Actual"] * len(kept)])
    elif heading == "tolerance":
        table = [["Serial", *(cell for name in names for cell in (name, ""))]]
        table.append(["", *["Limit", "Actual"] * len(kept)])
        merged += [(0, 1 + 2 * n, 0, 2 + 2 * n) for n in range(len(kept))]
        paired = [[LIMITS[at] for at in kept]] * len(rows)
        return table + [
            [row[0], *(cell for pair in zip(limits, row[1:], strict=True) for cell in pair)]
            for row, limits in zip(rows, paired, strict=True)
        ]
    table += [list(range(1, len(kept) + 2))] * (len(kept) > 1 and dice.random() < 0.3)
    table += [["по чертежу", *(LIMITS[at] for at in kept)]] * (dice.random() < 0.3)
    return table + rows + [["Mean", *(GOOD[at] for at in kept)]] * (dice.random() < 0.3)


def turned(dice, rows, kept, merged):
    limits = [["Tolerance", *(LIMITS[at] for at in kept)]] * (dice.random() < 0.5)
    corner = [dice.choice(["Characteristic", "Serial"]), *(NAMES[at] for at in kept)]
    return [list(cells) for cells in zip(corner, *limits, *rows, strict=True)]


def long(dice, rows, kept, merged):
    again = dice.random() < 0.5
    table = [["Serial", "Characteristic", "Actual", *["Actual 2"] * again]]
    for serial, *cells in rows:
        for at, cell in zip(kept, cells, strict=True):
            is_number = not isinstance(cell, str)
            table.append([serial, NAMES[at], *[GOOD[at] if is_number else cell] * again, cell])
    return table


def render(seed, gears):
    """The same choices for one seed, whatever the values are."""
    dice = random.Random(seed)
    is_workbook, blank = dice.random() < 0.5, dice.choice(["", "-", "n/a"])
    groups = dice.choice([[[0, 1, 2, 3]], [[0, 1], [2, 3]], [[3], [0, 1, 2]], [[0, 1, 2], [3]]])
    on_sheets = is_workbook and dice.random() < 0.4
    sheets, ranges = [[]], []
    for kept in groups:
        if on_sheets and sheets[-1]:
            sheets.append([])
        sheet, merged = sheets[-1], []
        is_scaled = 3 not in kept and kept is groups[-1] and dice.random() < 0.3
        layout = dice.choice([wide, wide, turned] + [long] * (not is_scaled))
        sheet += [[]] * bool(sheet) + [["Inspection sheet"]] * (dice.random() < 0.5)
        sheet += [["All values in 0.01 mm"]] * is_scaled
        rows = [
            [serial, *(own[at] / 10**is_scaled if at in own else blank for at in kept)]
            for serial, own in gears.items()
        ]
        table = layout(dice, rows, kept, merged)
        if len(sheets) == 1:
            ranges += [(a + len(sheet), b, c + len(sheet), d) for a, b, c, d in merged]
        sheet += table
    if is_workbook:
        return as_xlsx(*sheets, merged=ranges)
    return as_csv(sheets[0], dice.choice(",;\t"))


@pytest.mark.parametrize("seed", range(40))
def test_any_layout_gives_the_same_verdicts_and_hides_no_failure(seed):
    dice = random.Random(-seed)
    gears = random_gears(dice)
    sheet = render(seed, gears)
    assert verdicts(sheet) == expected(gears)
    assert "unexplained" not in fates(sheet).values()
    own = gears[serial := dice.choice(list(gears))]
    at = dice.choice(list(own))
    own[at] = BAD[at]
    assert verdicts(render(seed, gears))[serial] == "rejected"
