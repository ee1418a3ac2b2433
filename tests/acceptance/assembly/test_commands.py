"""The commands, on a real store."""

import csv

from pytest import approx

from sample_measurements import FINAL_DRIVE, FOLDER, PARTS

PAIR = """
[pinion]
part = "CAR-PINION"
batch = "B"
[wheel]
part = "CAR-2ND"
batch = "B"
[housing]
part = "CAR-CASE"
backlash_max = 160
"""


def words(run):
    return " ".join(run.out.split())


def test_typed_tolerances_give_the_papers_ratio_2(cli):
    result = cli("backlash", FOLDER / "assembly" / "pair.toml", "--format", "json").json
    assert (result["max_rss"], result["max_worst_case"]) == approx((149.18, 213.26), abs=0.01)


def test_measured_batches_are_predicted_and_paired(cli, write):
    gears = [("CAR-PINION", 1, -60, 50), ("CAR-PINION", 2, -90, 50), ("CAR-PINION", 3, -60, 99)]
    gears += [("CAR-2ND", 1, -70, 50), ("CAR-2ND", 2, -100, 50)]
    rows = "".join(f"{part},B,{n},{thin},{total},15,20,60,80\n" for part, n, thin, total in gears)
    cli("parts", "add", PARTS)
    cli(
        "ingest",
        write(
            "a.csv", "part,batch,serial,Acr,F″ir,f″ir,Vwr,contact_height,contact_length\n" + rows
        ),
    )
    file = write("pair.toml", PAIR)
    result = cli("backlash", file, "--format", "json").json
    # 2 sin 20° (65 + 80 − 30), from tables 12 and 11.
    assert result["rack_shift"]["min"] == approx(78.66, abs=0.01)
    prediction = result["prediction"]["rack_shift"]
    # Thinning of 70 and 85 on average, times cos 20°.
    assert prediction["distribution"]["mean"] == approx(145.65, abs=0.3)
    assert prediction["assumed"] == ["housing.centre_distance_deviation"]
    # Pinion 3 is rejected. The two thin gears together would give 178.5.
    pairs = cli("pairing", file, "--format", "json").json["pairs"]
    assert {(each["pinion"], each["wheel"]) for each in pairs} == {("1", "2"), ("2", "1")}
    assert "prediction.outside.share," in cli("backlash", file, "--format", "csv").out
    assert "rack shift 78.7 229.2" in words(cli("backlash", file))  # to 2 sin 20° (305 + 30)
    assert "housing far assumed" in words(cli("backlash", file))
    # Three of the four combinations fit, so random pairing gets 1.5 of 2.
    assert "gain 2 2 1.5 0.5" in words(cli("pairing", file))
    assert "выигрыш 2 2 1,5 0,5" in words(cli("pairing", file, "--lang", "ru"))


def test_final_drive(cli):
    result = cli("final-drive", FINAL_DRIVE, "--format", "json").json
    # 0.08 · (4800 + 0.7 · 6000) · 9.80665 · 0.5 / (4 · 0.9)
    assert result["torque"] == approx(980.665)
    # The manual's worked example.
    assert "C 21497 137 0.1714 0.0144" in words(cli("final-drive", FINAL_DRIVE))
    assert "C 21497 137 0,1714 0,0144" in words(cli("final-drive", FINAL_DRIVE, "--lang", "ru"))
    sweep = list(
        csv.DictReader(cli("final-drive", FINAL_DRIVE, "--format", "csv").out.splitlines())
    )
    assert (len(sweep), float(sweep[-1]["torque"])) == (2 * 21 * 2, approx(2 * 980.665))


def test_the_measured_sample_gains_by_pairing(cli, samples):
    run = cli("pairing", FOLDER / "assembly" / "measured_pair.toml", "--format", "json")
    assert run.json["gain"] > 1
    assert all(60 <= pair["backlash"] <= 165 for pair in run.json["pairs"])
