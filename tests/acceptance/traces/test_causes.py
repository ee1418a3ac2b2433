"""Synthetic gears with known faults, from their files to their hints and charts."""

from datetime import datetime, timedelta

import duckdb
import numpy as np
import pytest
from pytest import approx

import gearqa
from dashboards.app import create_server
from dashboards.toolkit.context import Site
from plant import Store
from sample_measurements.flanks import Spur, as_curve, as_mka
from tests.dashboards.calls import drawn
from tests.support import gear_csv, pdf_pages

PART = """[parts.G]
standard = "ISO 1328-1:2013"
accuracy = "7"
module = 2.5
teeth = 36
face_width = 20
"""
START = datetime(2026, 3, 17, 8)


@pytest.fixture
def measure(cli, write):
    cli("parts", "add", write("p.toml", PART))
    rng = np.random.default_rng(4)

    def upload(writer=as_mka, serial=1, **faults):
        text = writer(Spur("G", **faults), rng, "B", str(serial), START + timedelta(days=serial))
        gearqa.ingest(write("gear.txt", text))
        return gearqa.gear_chart("B", str(serial))

    return upload


@pytest.mark.parametrize(
    ("writer", "fault", "size", "kind"),
    [
        (as_mka, "eccentricity", 12, "eccentricity"),
        (as_curve, "eccentricity", 12, "eccentricity"),
        (as_mka, "wobble", 10, "wobble"),
        (as_mka, "pressure_error", -6, "pressure_angle"),
        (as_mka, "helix_error", 1.5, "helix_angle"),
        (as_mka, "taper", 14, "taper"),
        (as_curve, "nick", 15, "nick"),
    ],
)
def test_a_known_fault_is_named_and_sized(measure, writer, fault, size, kind):
    chart = measure(writer, towards=130, nicked_tooth=14, **{fault: size})
    [cause] = chart.causes
    assert (cause.kind, cause.size) == (kind, approx(size, rel=0.1))
    if kind in ("eccentricity", "wobble"):
        # A tooth leans most a quarter turn from where the gear tilts.
        assert cause.angle == approx(130 + 90 * (kind == "wobble"), abs=8)
    if kind == "nick":
        assert cause.tooth == chart.worst_tooth == 14


def test_a_good_gear_gets_no_hint(measure):
    assert measure().causes == measure(as_curve).causes == []


def test_results_by_tooth_are_enough(cli, measure, write):
    slopes = {f"fHβ {flank}{n}": x for flank, x in (("L", 7), ("R", -7)) for n in (1, 13, 25)}
    cli("ingest", write("a.csv", gear_csv(slopes, part="G")))
    [cause] = cli("gear", "B1", "001", "--format", "json").json["causes"]
    assert (cause["cause"], cause["size"]) == ("taper", approx(14))


@pytest.mark.parametrize(
    ("band", "relief", "verdict"),
    [
        ("[93, -3, 3], [94.7, -13, -6]", 10, "accepted"),
        ("[93, -3, 3], [94.7, -13, -6]", 0, "rejected"),
        ("[99, -3, 3]", 0, "incomplete"),  # the teeth end at 95
        ("[99, -3, 3]", 10, "rejected"),
    ],
)
def test_a_k_chart_decides(cli, write, measure, band, relief, verdict):
    cli("parts", "add", write("p.toml", f"{PART}k_chart.profile = [[86.5, -3, 3], {band}]"))
    assert measure(tip_relief=relief).gear.verdict == verdict


def test_two_periods_and_an_order(measure):
    for serial, size in enumerate((2, 2, 9, 9), 1):
        measure(as_curve, serial, eccentricity=size)
    found = gearqa.overlay("G", "radial-composite", compare="2026-03-20").to_dict()
    assert [each["amplitude"] for each in found["amplitudes"]] == approx([2, 2, 9, 9], abs=0.1)
    assert [each["mean"][0] for each in found["means"]] == approx([2, 9], abs=0.7)
    mesh = gearqa.overlay("G", "radial-composite", order=36).to_dict()["amplitudes"]
    assert mesh[0]["amplitude"] == approx(1.5, abs=0.1)


def test_the_pages_and_the_paper(cli, measure):
    measure(wobble=10)
    measure(as_curve, nick=15, nicked_tooth=14)
    assert cli("gear", "B", "1", "-o", "g.pdf").code == 0
    client = create_server(Site(Store(None), "local")).test_client()
    for text in (" ".join(pdf_pages("g.pdf")), drawn(client, "/gear?part=G&batch=B&serial=1")):
        assert all(x in text for x in ("wobbled", "Tooth 14 seems", "Spectrum by order", "hints"))
    assert "Profile, left flank" in drawn(client, "/traces?part=G")


def test_an_altered_trace_is_found(measure):
    measure()
    assert gearqa.verify() == []
    with duckdb.connect("gearqa.duckdb") as connection:
        connection.execute("DELETE FROM traces")
    assert gearqa.verify() != []


@pytest.mark.parametrize(
    ("left", "right", "flanks"),
    [((12, 12, 12), (0, 0, 0), ["left"]), ((0, 15, 0), (0, 15, 0), [])],
)
def test_a_pressure_angle_may_be_of_one_flank_but_not_of_one_tooth(
    cli, measure, write, left, right, flanks
):
    sides = (("L", left), ("R", right))
    slopes = {f"fHα {side}{1 + 12 * n}": x for side, own in sides for n, x in enumerate(own)}
    cli("ingest", write("a.csv", gear_csv(slopes, part="G")))
    causes = gearqa.gear_chart("B1", "001").causes
    assert [each.flank for each in causes if each.kind == "pressure_angle"] == flanks
