"""Replays the worked examples, whose figures stand in the manual beside their arithmetic."""

import re
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from acceptance.assembly import parse_final_drive, parse_pair, study_backlash, study_final_drive

DOCS = Path(__file__).parents[3] / "docs"


def input_file(page):
    return re.search(r"```toml\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)[1]


@pytest.mark.parametrize(
    ("page", "parse", "study"),
    [
        ("backlash.md", parse_pair, study_backlash),
        ("final-drive.md", parse_final_drive, study_final_drive),
    ],
)
def test_every_step_holds_to_its_last_digit(page, parse, study):
    result = study(parse(input_file(page))).to_dict()
    example = (DOCS / page).read_text("utf-8").split("# Worked example")[1].split("\n## ")[0]
    steps = re.findall(r"^\| `(.+)` \|.+\| (.+) \|$", example.replace("−", "-"), re.MULTILINE)
    assert len(steps) >= 10
    for key, printed in steps:
        decimals = len(printed.partition(".")[2])
        assert f"{reduce(getitem, key.split('.'), result):.{decimals}f}" == printed, key


def test_the_final_drive_in_the_manual_is_the_sample(drive_text):
    assert parse_final_drive(input_file("final-drive.md")) == parse_final_drive(drive_text)
