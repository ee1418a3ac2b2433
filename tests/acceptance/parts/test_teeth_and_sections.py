"""The teeth and the sections that a part demands, and the drafts that demand them."""

from pathlib import Path

import pytest

import gearqa
from acceptance.parts.specification import specify
from tests.support import CAR, GOOD, check_of, judge_gear, problems_of

CASE = Path(__file__).parents[2] / "cases/evidence/draft-widens"
SLOPE = {"max": 8, "least_teeth": 3, "require_sections": [-2, "-9.0"]}


def slopes(section, teeth=3, flank="L"):
    return {f"fHα {flank}{1 + 10 * n} @{section}": 1 for n in range(teeth)}


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        (slopes(-2) | slopes(-9), "accepted"),
        (slopes(-2) | slopes(-9) | slopes(-16, teeth=1), "accepted"),
        (slopes(-2), "incomplete"),
        (slopes(-2) | slopes(-9, teeth=2), "incomplete"),
        (slopes(-2) | slopes(-9, flank="R"), "incomplete"),
        ({"fHα L1": 1, "fHα L11": 1, "fHα L21": 1}, "incomplete"),
    ],
)
def test_each_required_section_needs_its_teeth(cells, verdict):
    assert judge_gear(cells, {"teeth": 30, "limits": {"profile_slope": SLOPE}}).verdict == verdict


def test_more_teeth_may_be_demanded_under_the_standards_limit():
    usual = check_of(judge_gear(GOOD), "helix")
    gear = judge_gear(GOOD, CAR | {"limits": {"helix": {"least_teeth": 7}}})
    limit = check_of(gear, "helix").limit
    assert (gear.verdict, limit.max, limit.clause) == ("incomplete", usual.limit.max, usual.clause)


@pytest.mark.parametrize(
    ("limits", "code"),
    [
        ({"helix": {"max": 8, "least_teeth": 31}}, "more_teeth_than_gear"),
        ({"helix": {"least_teeth": 3}}, "empty_limit"),
        ({"runout": {"left": {"max": 8}}}, "limit_by_flank"),
    ],
)
def test_what_could_never_be_met_is_refused(limits, code):
    [problem] = problems_of(specify, "G", {"teeth": 30, "limits": limits})
    assert problem.code == f"parts.{code}"


@pytest.mark.parametrize(
    ("name", "verdict"), [("full", "accepted"), ("minus", "rejected"), ("aborted", "incomplete")]
)
def test_a_draft_keeps_the_files_limit_and_demands_what_it_held(db, write, name, verdict):
    options = gearqa.ReadOptions(part="G", batch="B", unit="mm")
    draft = gearqa.draft_parts(CASE / "full_chr.txt", options, db=db)
    [added] = gearqa.add_parts(write("p.toml", draft), db=db)
    [limit] = added.specification.limits
    assert (limit.flank, limit.bounds, limit.least_teeth) == ("right", (0, 8), 3)
    assert limit.required_sections == ("-2", "-9", "-16")
    [gear] = gearqa.ingest(CASE / f"{name}_chr.txt", options, db=db).verdicts
    assert gear.verdict == verdict


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"bore @top": 35.01, "bore @bottom": 35.03}, "accepted"),
        ({"bore @top": 35.03, "bore @bottom": 35.03}, "rejected"),
        ({"bore @bottom": 35.01}, "incomplete"),
    ],
)
def test_a_bore_may_have_sections(cells, verdict):
    bore = {"min": 35, "max": 35.02, "unit": "mm", "require_sections": ["top", "bottom"]}
    limits = {"bore": bore | {"sections": {"bottom": {"max": 35.04}}}}
    assert judge_gear(cells, {"limits": limits}).verdict == verdict
