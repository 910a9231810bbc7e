import shutil

import pytest

from tests.report.browser import SCREENS

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser(pytestconfig):
    """Headless Chromium, or with --firefox that program."""
    from playwright.sync_api import sync_playwright  # the other tests here run without it

    if firefox := pytestconfig.getoption("firefox"):
        with sync_playwright() as playwright:
            yield playwright.firefox.launch(channel="moz-firefox", executable_path=firefox)
        return
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (chromium := next(filter(None, found), None)):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    trouble, pages = [], []

    def open_page(result, screen="desktop"):
        size = dict(zip(("width", "height"), SCREENS[screen], strict=True))
        pages.append(page := browser.new_page(viewport=size, has_touch=screen == "phone"))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))
        result.save(tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []
