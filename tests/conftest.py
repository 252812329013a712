import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Hypothesis also draws constants from the source of whichever modules happen to be loaded. Its
# examples would then depend on the order of the tests, and reading all that source is slow.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session")
def reference():
    """The folder with the reference cases and public data, which the project does not hold."""
    folder = os.environ.get("TDFATIGUE_REFERENCE")
    if not folder:
        pytest.skip("TDFATIGUE_REFERENCE does not name the folder of reference cases and data")
    return Path(folder).resolve()


@pytest.fixture
def no_figures(monkeypatch):
    """For a test that reads only the report's text. Its figures take ten times as long as a run."""
    monkeypatch.setattr("tdfatigue.report.page.figures", lambda results: {})


@pytest.fixture
def plain_page(monkeypatch):
    """For a test that writes results again and again, but never opens the report."""
    monkeypatch.setattr("tdfatigue.report.folder.render_page", lambda found: str(found["details"]))


def pytest_collection_finish():
    # Otherwise each collection of garbage walks through all the libraries and tests again.
    gc.freeze()
