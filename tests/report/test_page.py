"""The HTML report, in headless Chromium."""

import shutil

import networkx as nx
import pytest
from playwright.sync_api import sync_playwright

import fastplace as fp

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture
def show(tmp_path):
    chromium = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if not chromium:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        page, trouble = (
            playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(),
            [],
        )
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: trouble.append(message.text))
        page.on(
            "request",
            lambda request: (
                request.url.startswith(("file:", "data:")) or trouble.append(request.url)
            ),
        )

        def open_page(result):
            result.save(tmp_path / "report.html")
            page.goto((tmp_path / "report.html").as_uri())
            return page

        yield open_page
        assert trouble == []


def test_clicking_nodes_shows_who_is_cut_off(show):
    result = fp.evaluate("sndlib/polska", at=["Gdansk"], attack=["Krakow"])
    page = show(result)
    assert "11 of 12 nodes survive" in page.inner_text("#tally")
    page.click(f'[data-node="{result.network.index("Bialystok")}"] path')
    assert page.inner_text("#lost") == "Cut off: Rzeszow"
    assert "9 of 12 nodes survive" in page.inner_text("#tally")
    page.click("#clear")
    assert "12 of 12" in page.inner_text("#tally")
    page.click("#reset")
    assert page.locator('[data-role="attacked"]').count() == 1


def test_names_stay_text_and_cut_links_count(show):
    names = ["</script><script>console.log(1)</script>", '"><img src=x>', "$data", "<!--"]
    result = fp.attack(nx.path_graph(names), attack_size=1, at=names[:1], target="links")
    page = show(result)
    assert page.inner_text("#lost") == "Cut off: " + "; ".join(names[1:])
    assert names[0] in page.inner_text("dl")
    assert page.locator("script").count() == 2


@pytest.mark.parametrize(
    "model", [{"quorum": 3}, {"disaster": 200}, {"risks": {"d": [("Rome", "Milan"), "Paris"]}}]
)
def test_the_tally_follows_the_failure_model(model, show):
    at = ["London", "Berlin", "Rome", "Madrid", "Athens"]
    result = fp.attack("sndlib/cost266", at=at, attack_size=2, **model)
    page = show(result)
    assert f"{result.value} of 37 nodes survive" in page.inner_text("#tally")
    assert page.locator(".disk").count() == 2 * ("disaster" in model)
