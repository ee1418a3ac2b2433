"""A pass/fail check in the part form and at the station."""

from playwright.sync_api import expect

import gearqa
from dashboards.pages.parts import limit_rows, pass_fail_rows
from tests.support import choose


def test_checks_that_are_not_touched_make_no_new_revision():
    limits = {"Thread": {"good": [1], "bad": ["0,5"]}, "Visual": {"pass_fail": True}}
    stored = {"limits": limits, "require": ["Visual"]}
    values = {"check-0": "Thread", "good-0": "1", "bad-0": "0,5", "is_due-0": []}
    values |= {"check-1": "Visual", "good-1": "", "bad-1": "", "is_due-1": ["yes"]}
    checks = pass_fail_rows.typed_checks(values, stored)
    assert limit_rows.limit_keys(values, stored, False, checks) == stored


def test_a_check_is_defined_in_the_form_and_typed_by_keyboard(page, db):
    page.goto("/part")
    choose(page, "Standard", "Only the drawing's limits")
    expect(page.get_by_label("Accuracy")).to_have_count(0)
    typed = {"Part number": "HUB", "Check 1": "Visual", "Words for bad 1": "scratch, burr"}
    for label, text in typed.items():
        page.get_by_label(label, exact=True).fill(text)
    expect(page.locator("#understood")).to_contain_text("bad: scratch, burr, fail")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("heading", name="Revisions")).to_be_visible()

    page.goto("/entry?part=HUB")
    expect(page.get_by_label("Batch", exact=True)).to_be_focused()
    page.keyboard.type("W\n1\n+\n2\n-\n3\nBurr\n4\nfine\n")
    expect(page.locator("#entry-answer")).to_contain_text("Bad is scratch, burr, fail")
    page.wait_for_function("() => sendings.isIdle()")
    stored = {gear.serial: gear.verdict for gear in gearqa.verdicts(part="HUB", db=db)}
    assert stored == {"1": "accepted", "2": "rejected", "3": "rejected"}

    page.goto("/gear?part=HUB&batch=W&serial=3")
    expect(page.locator(".check")).to_contain_text("The check is failed.")
