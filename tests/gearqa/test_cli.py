"""The command line's contract."""

import re
from importlib.metadata import version

from typer.main import get_command

from gearqa.cli import app
from tests.support import CASES, COMPOSITE, GOOD, gear_csv

PARTS = CASES / "parts.toml"


def test_version(cli):
    assert cli("--version").out == f"gearqa {version('gearqa')}\n"


def test_tolerances(cli):
    limits = cli("tolerances", "TRUCK", "--parts", PARTS, "--format", "json").json["limits"]
    keys = ("flank", "min", "max", "unit")
    helix = [[limit[key] for key in keys] for limit in limits if limit["characteristic"] == "helix"]
    assert helix == [["left", None, 12, "um"], ["right", None, 20, "um"]]
    assert all(limit["clause"].startswith("OST 37.001.038-72, ") for limit in limits)


def test_check_exits_0_only_if_all_are_accepted_and_stores_nothing(cli, write, tmp_path):
    assert cli("check", write("good.csv", gear_csv(GOOD)), "--parts", PARTS).code == 0
    assert cli("check", write("half.csv", gear_csv(COMPOSITE)), "--parts", PARTS).code == 1
    assert not list(tmp_path.glob("*.duckdb"))


def test_bad_usage_exits_2_and_names_the_cause(cli):
    for arguments, cause in [
        (("check", "absent.csv", "--parts", PARTS), "absent.csv"),
        (("tolerances", "BUS", "--parts", PARTS), "CAR, TRUCK"),
        (("parts", "add", CASES / "readings.csv"), "TOML"),
        (("parts", "add", PARTS, "--db", PARTS / "db.duckdb"), "db.duckdb"),
        (("verdicts", "--format", "xml"), "xml"),
    ]:
        run = cli(*arguments)
        assert (run.code, run.out) == (2, "")
        assert cause in run.err


def test_a_bad_file_does_not_hold_back_a_good_one(cli, db, write):
    bad = write("bad.csv", gear_csv(GOOD | {"Vwr": "x"}, serial="bad"))
    assert cli("ingest", bad, write("good.csv", gear_csv(GOOD))).code == 2
    assert [gear["serial"] for gear in cli("verdicts", "--format", "json").json["gears"]] == ["001"]


def test_the_database_is_named_before_or_after_the_command_or_in_the_environment(cli, monkeypatch):
    cli("--db", "plant.duckdb", "parts", "add", PARTS)
    assert "TRUCK" not in cli("parts", "list").out
    assert "TRUCK" in cli("parts", "list", "--db", "plant.duckdb").out
    monkeypatch.setenv("GEARQA_DB", "plant.duckdb")
    assert "TRUCK" in cli("parts", "list").out


def test_read_prints_the_long_form(cli, write):
    file = write("wide.csv", gear_csv({"F″ir, mm": 0.052, "Fβr L2": -6, "contact_defect": "edge"}))
    assert cli("read", file, "--format", "csv").out.splitlines() == [
        "part,batch,serial,measured_at,characteristic,tooth,flank,value,unit,machine,operator",
        "CAR,B1,001,2026-03-17 08:00:00,radial_composite_total,,,52,um,,",
        "CAR,B1,001,2026-03-17 08:00:00,helix,2,left,-6,um,,",
        "CAR,B1,001,2026-03-17 08:00:00,contact_defect,,,edge,,,",
    ]


def test_users_text_cannot_drive_the_terminal(cli, write):
    run = cli("check", write("a.csv", gear_csv(GOOD, serial="[red]\x1b[2J")), "--parts", PARTS)
    assert "[red] [2J" in run.out


def test_help_lists_every_command_once_in_the_order_of_a_day(cli):
    listed = re.findall(r"^  ([a-z][a-z-]+)  ", cli("--help").out, re.MULTILINE)
    assert sorted(listed) == sorted(get_command(app).commands)
    day = ["parts", "check", "ingest", "verdicts", "report", "void", "spc", "backup"]
    assert [name for name in listed if name in day] == day


def test_the_shell_completes_commands_and_flags(cli, monkeypatch):
    def completed(line):
        monkeypatch.setenv("_GEARQA_COMPLETE", "complete_bash")
        monkeypatch.setenv("COMP_WORDS", line)
        monkeypatch.setenv("COMP_CWORD", str(line.count(" ")))
        return cli().out.split()

    assert sorted(completed("gearqa ver")) == ["verdicts", "verify"]
    assert completed("gearqa settle --as") == ["--as-history"]
