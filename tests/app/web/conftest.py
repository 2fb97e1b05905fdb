"""Real Chromium on a real server. Every test also fails on a console error or a request to another host."""

import shutil

import pytest

from tests.support.browser import PATIENCE_MS, Visit

CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


# Not for the whole session: while Playwright is open, no other test can run an event loop in this thread.
@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if path is None:
        pytest.skip("install Chromium and put it on PATH: `apt-get install chromium`")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, request):
    """Opens the page at a route, on the shared server or on another. `refusals` are the statuses to expect."""
    visits = []

    def open_page(route="", server=None, refusals=()):
        url = (server or request.getfixturevalue("server")).url
        visits.append(Visit(browser, url, refusals))
        visits[-1].page.goto(f"{url}/#/{route}")
        return visits[-1].page

    yield open_page
    assert [fault for each in visits for fault in each.close()] == []
