import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.dashboards.server import Server

expect.set_options(timeout=20_000)


@pytest.fixture
def server(db):
    with Server(db) as server:
        yield server


@pytest.fixture
def address(server):
    return server.address


@pytest.fixture
def expected_faults():
    """How the console errors begin that a test causes on purpose."""
    return ()


@pytest.fixture(scope="module")
def browser():
    # The shell is the same engine with no window code, and takes a third less time.
    on_path = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    chromium = os.environ.get("GEARQA_CHROMIUM") or on_path
    if not chromium:
        if os.environ.get("CI"):
            pytest.fail("Chromium is not installed")
        pytest.skip("Chromium is not on PATH, and GEARQA_CHROMIUM is not set")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture
def page(browser, address, expected_faults):
    """A page in headless Chromium. A console error or a request to another host fails the test."""
    faults = []
    with browser.new_context(base_url=address, locale="en") as context:
        page = context.new_page()
        page.on("console", lambda note: note.type == "error" and faults.append(note.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        own = (address, "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        yield page
    assert [fault for fault in faults if not fault.startswith(expected_faults)] == []
