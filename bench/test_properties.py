"""The later seeds of the property tests, which would take the test suite past ten minutes."""

import sys

from bench.timing import process_seconds
from tests.support import ROOT


def test_the_later_seeds(once, report):
    words = [sys.executable, "-m", "pytest", "-q", "-n", "2", "tests", "--later-seeds"]
    report(seconds=once(lambda: process_seconds(words, cwd=ROOT)))
