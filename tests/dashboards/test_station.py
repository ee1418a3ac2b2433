"""The station, in a real browser: questions about files, and entry with no hand on the mouse."""

import os
import re

import pytest
from playwright.sync_api import expect

import gearqa
from tests.support import COMPOSITE, GOOD, choose, gear_csv, serial_box

GOOD_KEYS = "52\n15\n21\n5\n6\n7\n"


def drop(page, *files):
    page.locator("input[type=file]").set_input_files(files)


def stored(db):
    return {gear.serial: gear for gear in gearqa.verdicts(db=db)}


@pytest.fixture
def entry(page):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto("/entry?part=CAR&batch=B1")
    expect(serial_box(page)).to_be_focused()
    return page


def test_twenty_gears_by_keyboard_alone_with_a_typo_withdrawn(page, db):
    page.goto("/entry?part=CAR")
    expect(page.get_by_label("Batch", exact=True)).to_be_focused()
    page.keyboard.type("W\n")
    # As fast as a scanner and a gauge would, and waiting for no answer.
    for n in range(1, 21):
        if n == 7:
            page.keyboard.type("7\n520\n15\n21\n5\n6\n7\n")
            page.keyboard.press("F2")
            page.keyboard.type("A nought too many\n")
            expect(page.get_by_text("The entry for 7 is withdrawn")).to_be_visible(timeout=60_000)
        page.keyboard.type(f"{n}\n{40 + n},5\n15\n21\n5\n6\n{n % 9}\n")
    expect(page.locator(".gear-card")).to_contain_text("Accepted20", timeout=60_000)
    expect(page.locator("#notices [role=alert]", has_text="NOT confirmed")).to_have_count(0)
    page.wait_for_function("() => sendings.isIdle()")
    gears = stored(db)
    assert {(g.batch, g.verdict, g.remeasured) for g in gears.values()} == {
        ("W", "accepted", False)
    }
    # The helix is the mean of 5, 6 and the third tooth.
    assert {serial: [round(c.value, 1) for c in g.checks] for serial, g in gears.items()} == {
        str(n): [40.5 + n, 15, 21, round((11 + n % 9) / 3, 1)] for n in range(1, 21)
    }
    assert [u["void_reason"] for u in gearqa.uploads(db=db) if u["void_reason"]] == [
        "A nought too many"
    ]


def test_a_box_that_is_passed_over_never_keeps_the_last_gears_value(entry, db):
    entry.keyboard.type(
        "".join(f"{n}\n" + GOOD_KEYS.replace("21", "21" * (n % 2)) for n in range(6))
    )
    expect(entry.locator(".gear-card")).to_contain_text("Accepted5", timeout=60_000)
    assert [gear.verdict for gear in stored(db).values()] == ["incomplete", "accepted"] * 3


def test_a_verdict_and_its_reason_need_no_scrolling_and_the_next_serial_is_warned_of(entry, db):
    expect(entry.locator(".measured", has_text="Fβr, left")).to_contain_text("mean ≤ 9 µm")
    entry.get_by_role("checkbox", name="Aa″").check()  # the lowest row, below the window's edge
    serial_box(entry).focus()
    entry.keyboard.type("07\n71\n15\n21\n5\n6\n7\n\n")
    expect(entry.locator(".gear-card")).to_contain_text(re.compile("Rejected07.*71.0 µm"))
    expect(entry.locator(".gear-card")).to_be_in_viewport(ratio=1)
    expect(serial_box(entry)).to_be_in_viewport()
    expect(entry.locator("#last-entries")).to_contain_text("B1 · 07 · ✕ Rejected · F″ir 71")

    entry.keyboard.type("7\n")
    expect(entry.locator("#known-gear")).to_contain_text("07 is in batch B1 already (rejected)")
    entry.keyboard.press("Escape")
    expect(serial_box(entry)).to_have_value("")


@pytest.mark.parametrize("expected_faults", [("Failed to load resource",)])
def test_a_remeasurement_that_nobody_was_told_of_is_stored_only_when_confirmed(entry, db, add):
    add(GOOD | {"F″ir": 71})
    entry.route("**/known-gear*", lambda route: route.abort())
    entry.keyboard.type(f"1\n{GOOD_KEYS}")
    expect(entry.locator("#entry-answer")).to_contain_text(re.compile("NOT stored.*B1 already"))
    assert stored(db)["1"].verdict == "rejected"
    entry.keyboard.press("Control+Enter")
    expect(entry.locator(".gear-card")).to_contain_text(re.compile("Accepted1.*re-measured"))


def test_a_gauge_that_types_millimetres(entry, db):
    entry.keyboard.type("1\n52\n15\n21\n+0.012\n0.013\n0.012\n")
    expect(entry.locator("#entry-answer")).to_contain_text("This looks like millimetres")
    expect(entry.get_by_label("Fβr, left flank, tooth 1")).to_be_focused()
    # The inspector has not looked up, and goes on to the next gear.
    serial_box(entry).fill("2")
    expect(entry.locator("#notices")).to_contain_text(re.compile("NOT stored.*B1 · 1.*0.013"))
    expect(entry.get_by_label("F″ir, µm", exact=True)).to_have_value("")
    choose(entry, "Lengths are typed in", "mm")
    entry.get_by_label("F″ir, mm", exact=True).focus()
    entry.keyboard.type("0.052\n15 µm\n0,021\n+0.012\n0.013\n0.012\n")
    expect(entry.locator(".gear-card")).to_contain_text("Rejected2")
    assert [round(check.value, 1) for check in stored(db)["2"].checks] == [52, 15, 21, 12.3]


def test_sixty_good_gears_are_one_line_and_the_worklist_leads_to_what_they_lack(page, db, write):
    rows = [f"{n},{71 if n == 61 else 52},15\n" for n in range(1, 62)]
    page.goto("/station")
    drop(page, write("tester.csv", "".join(["serial,F″ir,f″ir\n", *rows])))
    expect(page.locator(".question")).to_contain_text("does not name the batch")
    question = page.locator(".question")
    choose(question, "Part", "CAR", page)
    question.get_by_label("Batch").fill("B7")
    question.get_by_label("Batch").press("Enter")
    expect(page.locator(".gear-card")).to_have_text([re.compile("Rejected61")])
    expect(page.locator(".gear-line summary")).to_have_text(
        [re.compile("Passed here, incomplete: 60Still to measure: Vwr; Fβr")]
    )
    assert gearqa.verdicts(db=db).counts == {"accepted": 0, "incomplete": 60, "rejected": 1}

    page.goto("/station")  # the bench remembers, also after a reload
    drop(page, write("next.csv", "serial,F″ir\n62,50\n"))
    expect(page.locator(".gear-card")).to_contain_text("CAR · B7")
    expect(page.get_by_text("taken as the station's: B7")).to_be_visible()
    drop(page, write("other.csv", "part,serial,F″ir\nTRUCK,1,50\n"))
    expect(question).to_contain_text("does not name the batch")

    page.get_by_role("link", name="Worklist").click()
    expect(page.locator(".needs")).to_contain_text(
        re.compile("Gears: 60.*Gears: 1.*Rejected gears: 1")
    )
    page.get_by_role("link", name="Enter by hand").first.click()
    expect(page.locator("#known-gear")).to_contain_text("with F″ir, f″ir")
    page.keyboard.type("\n21\n5\n6\n7\n")
    expect(page.locator(".gear-card")).to_contain_text("Accepted1")


def test_a_gear_with_nothing_measured_or_a_doubt_is_not_counted_as_passed_here(page, write):
    heading, good = gear_csv(COMPOSITE | {"Fβr L1": ""}).splitlines(keepends=True)
    one_tooth, empty = good.replace("001", "2").replace(",\n", ",5\n"), "CAR,B1,3,,,,,\n"
    page.goto("/station")
    drop(page, write("a.csv", heading + good + one_tooth + empty))
    expect(page.locator(".gear-card .serial")).to_have_text(["2", "3"])
    expect(page.locator(".gear-line summary")).to_contain_text("Passed here, incomplete: 1")


def test_files_dropped_together_are_stored_oldest_first_and_then_by_name(page, db, write):
    saved_at = {"a.csv": 1_700_000_060, "z10.csv": 1_700_000_000, "z9.csv": 1_700_000_000}
    files = [write(name, gear_csv(GOOD, serial=n)) for n, name in enumerate(saved_at)]
    for file in files:
        os.utime(file, (saved_at[file.name],) * 2)
    page.goto("/station")
    drop(page, *files)
    expect(page.locator(".gear-card")).to_have_count(3)
    uploads = sorted(gearqa.uploads(db=db), key=lambda upload: upload["upload"])
    assert [upload["files"][0]["name"] for upload in uploads] == ["z9.csv", "z10.csv", "a.csv"]


def test_questions_come_one_after_another_and_outlast_a_change_of_language(page, db, write):
    undated = write("a.csv", gear_csv(GOOD, time="03/04/2026 08:00"))
    page.goto("/station")
    drop(page, undated, write("b.csv", "part,batch,F″ir\nCAR,B1,71\n"))
    choose(page, "Order of dates", "Month, day, year")
    page.get_by_role("button", name="Judge and store").click()
    serial_box(page).fill("9")
    page.get_by_role("link", name="Русский").click()
    expect(page.get_by_label("Номер", exact=True)).to_have_value("9")
    page.get_by_label("Номер", exact=True).press("Enter")
    expect(page.locator(".gear-card .serial")).to_have_text("9")
    gears = stored(db)
    assert (gears["001"].measured_at.month, gears["9"].verdict) == (3, "rejected")


def test_keys_typed_after_a_refusal_without_looking_up_store_nothing(entry, db):
    entry.keyboard.type("21\n9o\n15\n21\n5\n6\n7\n")
    expect(entry.get_by_text("That gear was not stored")).to_be_visible()
    entry.keyboard.type(f"22\n{GOOD_KEYS}")
    entry.keyboard.press("Escape")
    for keys in ("23", "52", "15\n21\n5\n6\n7"):
        entry.keyboard.type(keys)
        entry.keyboard.press("Tab")  # as some scanners and gauges do
    expect(entry.locator(".gear-card")).to_contain_text("Accepted23")
    assert {s: [c.value for c in g.checks] for s, g in stored(db).items()} == {
        "23": [52, 15, 21, 6]
    }


def test_another_part_takes_neither_the_batch_nor_a_forgotten_gears_values(page, db, write):
    gearqa.add_parts(write("p.toml", "[parts.HUB.limits]\nbore = {max = 35, unit = 'mm'}"), db=db)
    page.goto("/entry?part=CAR")
    batch = page.get_by_label("Batch", exact=True)
    expect(batch).to_be_focused()
    page.keyboard.type("B1\n77\n60\n15\n21\n5\n6\n")
    page.get_by_label("Teeth measured").fill("2 12 22")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Fβr, left flank, tooth 12")).to_have_value("6")
    choose(page, "Part", "HUB")
    expect(page.get_by_label("bore, mm")).to_be_visible()
    expect(batch).to_have_value("")
    expect(batch).to_be_focused()
    page.keyboard.press("Escape")
    choose(page, "Part", "CAR")
    expect(page.get_by_label("F″ir, µm", exact=True)).to_be_visible()
    expect(batch).to_be_focused()
    page.keyboard.type("B2\n78\n\n\n\n5\n6\n7\n")
    expect(page.locator(".gear-card")).to_contain_text("Incomplete78CAR · B2")
    assert [check.characteristic for check in stored(db)["78"].checks] == ["helix"]

    page.goto("/station")
    expect(batch).to_have_value("B2")
    choose(page, "Part", "HUB")
    expect(batch).to_have_value("")


def test_a_part_from_a_table_with_no_unit_and_some_rows_with_no_batch(page, db, write):
    rows = "part,batch,serial,FEATURE,NOMINAL,MEAS,+TOL,-TOL\nHUB,B,1,bore,25,25.01,0.02,0.02\n"
    page.goto("/station")
    drop(page, write("cmm.csv", f"{rows}HUB,,2,bore,25,25.03,0.02,0.02\n"))
    page.get_by_role("link", name="Create part HUB").click()
    expect(page.locator("#tolerances")).to_contain_text("24.98 … 25.02 mm")
    page.get_by_role("button", name="Save, and judge the file").click()
    page.locator(".question").get_by_label("Batch").fill("B")
    page.keyboard.press("Enter")
    expect(page.locator(".gear-card")).to_contain_text(re.compile("Rejected2.*25.03 mm"))
    expect(page.locator("#notices")).to_be_empty()
