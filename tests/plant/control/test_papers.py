"""Capability studies, charts and gauge studies as files."""

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy.special import ndtri

import gearqa
from tests.support import CASES, pdf_pages

PART = """[parts.P.limits]
bore = { min = 24.98, max = 25.03, unit = "mm" }
[parts.P.capability]
bore = { distribution = "normal", target = 1.5 }
"""
# The normal scores, in a seeded order: mean 25, and a sigma of nearly 0.004.
BORES = (
    25 + 0.004 * np.random.default_rng(1).permutation(ndtri((np.arange(125) + 0.5) / 125))
).round(4)


@pytest.fixture
def study(cli, write):
    rows = (f"P,=B1,{n},2026-03-02 08:{n // 60:02}:{n % 60:02},{x}\n" for n, x in enumerate(BORES))
    cli("parts", "add", write("p.toml", PART))
    cli("ingest", write("a.csv", "part,batch,serial,measured_at,bore [mm]\n" + "".join(rows)))
    return lambda *flags: cli("capability", "--part", "P", "--characteristic", "bore", *flags)


def ppk_of(values):
    return (values.mean() - 24.98) / (3 * values.std(ddof=1))


def test_a_process_study_follows_the_parts_distribution_and_target(study):
    found = study("-o", "s.pdf", "--format", "json").json
    assert (found["ppk"], found["target"]) == (approx(ppk_of(BORES)), 1.5)
    assert (found["distribution"], found["rating"]) == ("normal", "capable")
    text = " ".join(pdf_pages("s.pdf"))
    for words in (
        f"Capable: Ppk {int(100 * ppk_of(BORES)) / 100}",
        "Ppk ≥ 1.50",
        "Probability plot",
        "was stable",
        "=B1/124",
    ):
        assert words in text
    assert study("--target", 1.7, "--format", "json").json["rating"] == "not_capable"


def test_a_machine_study_is_of_50_gears_of_one_run(cli, study):
    def rating(*flags):
        return study("--kind", "machine", "--target", 1, "--format", "json", *flags).json["rating"]

    found = study("--kind", "machine", "-o", "s.xlsx", "--lang", "ru", "--format", "json").json
    assert (found["count"], found["cmk"]) == (50, approx(ppk_of(BORES[:50])))
    rows = list(openpyxl.load_workbook("s.xlsx")["Значения"].iter_rows(min_row=2, max_row=51))
    assert [row[2].value for row in rows] == approx(BORES[:50])
    assert {row[1].data_type for row in rows} == {"s"}
    assert (rating(), rating("--last", 49)) == ("capable", "unproven")
    cli("changes", "add", "set-up", "--part", "P", "--at", "2026-03-02 08:00:30")
    assert rating() == "unproven"


def test_a_chart_exports_with_every_point(cli, study):
    for ending in ("xlsx", "pdf"):
        assert cli("spc", "--part", "P", "--characteristic", "bore", "-o", f"c.{ending}").code == 0
    book = openpyxl.load_workbook("c.xlsx")
    assert [row[3] for row in list(book["Values"].values)[1:126]] == approx(BORES)
    assert len(book["Individual values"]._charts) == 1 and "Moving ranges" in pdf_pages("c.pdf")[0]
    assert cli("spc", "--part", "P", "-o", "p.pdf").code == 0
    assert cli("spc", "--part", "P", "-o", "p.doc").code == 2


def test_gauge_studies_are_stored_by_gauge_and_reported_later(cli, db):
    files = CASES / "spc"
    cli("gauge", "--file", files / "grr_ndc1.csv", "--tolerance", 22, "--gauge", "CMM-1")
    cli(
        "gauge",
        "--file",
        files / "type1_coarse.csv",
        "--tolerance",
        8,
        "--reference",
        15,
        "--gauge",
        "Dial",
    )
    [own] = cli("gauges", "list", "--gauge", "cmm-1", "--format", "json").json["studies"]
    assert (own["ndc"], own["rating"]) == (1, "marginal")
    for each in gearqa.gauge_studies(db=db):
        assert cli("gauges", "report", each.id, "-o", f"{each.gauge}.pdf").code == 0
    assert "cannot chart this process" in pdf_pages("CMM-1.pdf")[0]
    assert "is not capable" in pdf_pages("Dial.pdf")[0] and gearqa.verify(db=db) == []


def test_attribute_agreement(cli, write):
    """Of 20 parts 10 are bad. Anna is always right, and Boris passes parts 0 and 1 once each."""
    slips, words = {(0, "Boris", 1), (1, "Boris", 1)}, ("split", "OK")
    rows = [
        f"{part},{who},{trial},{words[part > 9 or (part, who, trial) in slips]},{words[part > 9]}\n"
        for part in range(20)
        for who in ("Anna", "Boris")
        for trial in (1, 2)
    ]
    file = write("eye.csv", "part,operator,trial,value,reference\n" + "".join(rows))
    found = cli(
        "gauge", "--file", file, "--method", "attribute", "-o", "eye.pdf", "--format", "json"
    ).json
    anna, boris = found["operators"].values()
    assert (anna["kappa"], anna["percent_missed"], found["rating"]) == (1, 0, "not_capable")
    assert (boris["percent_missed"], boris["percent_false_alarms"], boris["percent_right"]) == (
        10,
        0,
        90,
    )
    # Cohen: 38 of 40 match, and chance gives 0.5. Fleiss: 18 of 20 agree, and chance 0.55² + 0.45².
    assert (boris["kappa_to_reference"], boris["kappa"]) == approx((0.9, 0.395 / 0.495))
    assert "Boris" in pdf_pages("eye.pdf")[0]


def test_a_study_with_a_wider_tolerance_says_so_and_proves_nothing(study):
    assert study("--usl", 26, "-o", "s.pdf", "--format", "json").json["rating"] == "unproven"
    assert "own tolerance ≥ 24.98, ≤ 25.03 mm" in pdf_pages("s.pdf")[0]


def test_strays_and_stray_subgroups_are_not_stable(cli, write):
    def is_stable(values, *flags):
        file = write("v.csv", "value\n" + "".join(f"{x:.4f}\n" for x in values))
        return cli("capability", "--file", file, "--usl", 26, "--format", "json", *flags).json[
            "stable"
        ]

    at = np.arange(125)
    assert is_stable(BORES)
    assert not is_stable(np.where(at % 45 == 9, 25.024 + at / 1e5, BORES))  # three at 6 sigmas
    assert not is_stable(BORES + 0.009 * np.isin(at // 5, (4, 17)), "--subgroup-size", 5)


@pytest.mark.parametrize(("word", "warned"), [("ok", False), ("nok", True)])
def test_operators_who_never_say_what_the_reference_says_of_bad_parts(cli, write, word, warned):
    rows = (
        f"{part},{who},{'ok' if part > 9 else word},{'ok' if part > 9 else 'bad'}\n"
        for part in range(30)
        for who in "AABB"
    )
    file = write("a.csv", "part,operator,value,reference\n" + "".join(rows))
    run = cli("gauge", "--method", "attribute", "--file", file, "--format", "json")
    assert (run.json["rating"], "words_differ" in run.err) == ("not_capable", warned)
    refused = cli("gauge", "--method", "attribute", "--file", file, "--gauge", "G", "-o", "a.docx")
    assert (refused.code, cli("gauges", "list", "--format", "json").json["studies"]) == (2, [])
