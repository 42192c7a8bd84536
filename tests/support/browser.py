"""Real Chromium for tests: import the fixtures `browser` and `page` into a test module or a conftest.

`page.requests` lists every URL that the page asked for, and `page.errors` its uncaught exceptions.
A missing browser fails the test: `make browser` provides one.
"""

import shutil
from contextlib import contextmanager

import pytest

SYSTEM_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
WAIT_MILLISECONDS = 60_000


@contextmanager
def chromium():
    """The system's Chromium if there is one, and otherwise Playwright's own."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=next(filter(None, map(shutil.which, SYSTEM_BROWSERS)), None)
        )
        try:
            yield launched
        finally:
            launched.close()


@contextmanager
def new_page(launched, width=1440, height=900, **options):
    with launched.new_context(viewport={"width": width, "height": height}, **options) as context:
        opened = context.new_page()
        opened.set_default_timeout(WAIT_MILLISECONDS)
        opened.requests, opened.errors = [], []
        opened.on("request", lambda request: opened.requests.append(request.url))
        opened.on("pageerror", lambda error: opened.errors.append(str(error)))
        yield opened


# Not for the session: while Playwright runs it owns the thread's event loop, which other modules' tests need.
@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    with new_page(browser) as opened:
        yield opened
