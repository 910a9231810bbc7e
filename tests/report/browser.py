"""Helpers for the tests that open a report in a browser."""

import shutil
import subprocess

import pytest

SCREENS = {"desktop": (1280, 900), "phone": (360, 740)}


def tally(page):
    return float(page.get_attribute("#tally", "data-value"))


def is_chromium(page):
    return page.context.browser.browser_type.name == "chromium"


def press(page, result, *names, screen="desktop"):
    """Click or tap a node, or the middle of a link."""
    page.locator("#map").scroll_into_view_if_needed()
    boxes = [page.locator(f'[data-node="{result.network.index(n)}"]').bounding_box() for n in names]
    x = sum(box["x"] + box["width"] / 2 for box in boxes) / len(boxes)
    y = sum(box["y"] + box["height"] / 2 for box in boxes) / len(boxes)
    if screen == "phone" and is_chromium(page):  # Playwright sends no tap to a released Firefox
        page.touchscreen.tap(x, y)
    else:
        page.mouse.click(x, y)


def printed(page, folder):
    """The text of each sheet of paper."""
    if not is_chromium(page):
        pytest.skip("Playwright prints with Chromium only")
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on the PATH")
    page.pdf(path=folder / "report.pdf", format="A4")
    command = ["pdftotext", "-layout", folder / "report.pdf", "-"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return text.split("\f")[:-1]
