import tomllib

import pytest

FILE = "Nr;Tag;W1;W2;Dicke;Lead;Bem.\n007;03/04/2026;0,052;0,015;3,842;0,004;gut\n"
PROFILE = """
headings = ["Nr", "W1", "W2"]
file_name = "{batch}_*.csv"
unit = "mm"
date_order = "dmy"
constants = { part = "CAR", machine = "DF-9" }

[columns]
Nr = "serial"
Tag = "measured_at"
W1 = "F″ir"
"#4" = "radial_composite_tooth"
Dicke = { characteristic = "tooth_thickness", holds = "actual", nominal = 3.927 }
Lead = { characteristic = "helix", flank = "left", tooth = 2 }
"Bem." = "ignore"
"""
READ = [
    "CAR,B7,007,2026-04-03 00:00:00,radial_composite_total,,,52,um,DF-9,",
    "CAR,B7,007,2026-04-03 00:00:00,radial_composite_tooth,,,15,um,DF-9,",
    "CAR,B7,007,2026-04-03 00:00:00,tooth_thickness,,,-85,um,DF-9,",
    "CAR,B7,007,2026-04-03 00:00:00,helix,2,left,4,um,DF-9,",
]


def test_a_profile_by_path_and_then_picked_by_the_headings(cli, db, write):
    file, profile = write("B7_monday.csv", FILE), write("tester.toml", PROFILE)
    assert "gearqa profiles draft" in cli("ingest", file).err
    run = cli("read", file, "--profile", profile, "--format", "csv")
    assert (run.out.splitlines()[1:], run.err) == (READ, "")
    cli("profiles", "add", profile)
    assert cli("read", file, "--format", "csv").out.splitlines()[1:] == READ
    assert tomllib.loads(cli("profiles", "show", "tester").out)["unit"] == "mm"

    # The same bytes under another name are another batch.
    assert cli("ingest", file, write("B8_monday.csv", FILE)).code == 0
    assert [row["batch"] for row in cli("batches", "--format", "json").json["batches"]] == [
        "B7",
        "B8",
    ]
    assert "{batch}_*.csv" in cli("ingest", write("monday.csv", FILE)).err
    cli("profiles", "add", profile, "--name", "twin")
    assert "--profile" in cli("read", file).err


def test_a_profile_maps_the_names_in_a_long_file(cli, write):
    file = write("a.csv", "serial,feature,value\n1,RUND,12\n1,TEMP,21\n")
    profile = write("p.toml", '[columns]\nRUND = "runout"\nTEMP = "ignore"\n')
    [reading] = cli("read", file, "--profile", profile, "--format", "json").json["readings"]
    assert (reading["characteristic"], reading["value"]) == ("runout", 12)


def test_a_draft_keeps_every_column_of_numbers_and_can_be_added(cli, write):
    draft = cli("profiles", "draft", write("a.csv", "Serial;Fβ Л1;W2;Note\n1;5;15;fine\n")).out
    columns = {"Serial": "serial", "Fβ Л1": "helix left 1", "W2": "W2", "Note": "ignore"}
    assert tomllib.loads(draft)["columns"] == columns
    assert cli("profiles", "add", write("p.toml", draft)).code == 0


@pytest.mark.parametrize("text", ['units = "mm"', 'date_order = "dym"', 'file_name = "{lot}.csv"'])
def test_a_wrong_profile_is_refused(cli, write, text):
    run = cli("profiles", "add", write("p.toml", text))
    assert run.code == 2 and text.split()[0] in run.err
