"""A size that is given as its deviation is refused, and an undersize part is rejected."""

import pytest

import gearqa
from tests.ingest.tables.sheets import judge, verdicts
from tests.support import CASES, problems_of


def bores(heading, *values):
    """Of DF, whose bore is 34.990 to 35.015 mm."""
    rows = [f"{serial};41;12;{value}\n" for serial, value in enumerate(values, 101)]
    return f"Serial;F″i;f″i;{heading}\n" + "".join(rows)


def test_the_case():
    folder = CASES / "forms" / "ordinary"
    parts = gearqa.parts(folder / "parts.toml")
    data = (folder / "bore_dev.csv").read_bytes()
    problems = problems_of(judge, data, parts=parts, part=None, batch=None)
    assert [(x.code, x.line) for x in problems] == [
        ("readings.deviation_for_size", line) for line in (2, 3, 4)
    ]


@pytest.mark.parametrize(
    ("heading", "value"),
    [("Bore, µm", 12), ("Bore, µm", -80), ("Bore, mm", 0.012), ("bore", 0), ("bore", 12)],
)
def test_a_deviation_is_refused(heading, value):
    [problem] = problems_of(judge, bores(heading, value))
    assert problem.code == "readings.deviation_for_size"


@pytest.mark.parametrize(
    ("heading", "value"), [("bore", 34.9), ("bore", 30), ("Bore, mm", 12), ("Bore, µm", 34900)]
)
def test_an_undersize_bore_is_rejected(heading, value):
    assert verdicts(bores(heading, value)) == {"101": "rejected"}


def test_a_bore_that_was_not_cut_is_rejected_among_true_sizes():
    assert verdicts(bores("bore", 35.001, 0)) == {"101": "accepted", "102": "rejected"}


@pytest.mark.parametrize("limit", ["min = 1.2", "min = 1.2, max = 1.6"])
def test_a_shallow_case_is_rejected(limit, write):
    parts = gearqa.parts(write("p.toml", f'[parts.DF.limits]\ndepth = {{ {limit}, unit = "mm" }}'))
    assert verdicts("Serial,depth\n1,0.05\n", parts=parts) == {"1": "rejected"}
