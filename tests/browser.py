"""Fixtures that open a report in a real browser."""

import pytest
from playwright.sync_api import sync_playwright

from tests.tools import require

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    path = require("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def open_report(browser):
    """Open a report, by default unfolded and still. Any console error or request fails the test."""
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    page.set_default_timeout(120_000)
    trouble = []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))

    def load(path, as_a_reader=False):
        page.emulate_media(reduced_motion="no-preference" if as_a_reader else "reduce")
        page.on("request", lambda request: request.url != path.as_uri() and trouble.append(request.url))
        page.goto(path.as_uri())
        if not as_a_reader:
            page.click("#unfold")
        page.wait_for_selector("body[data-ready]")
        return page

    yield load
    page.close()
    assert not trouble
