import ast
import importlib
from pathlib import Path

import pytest

import tdfatigue as tf
from tdfatigue.assess import ASSESSMENTS
from tdfatigue.rules import SOCIETIES

PACKAGE = Path(tf.__file__).parent
BASE = ["version", "constants", "errors", "limits", "buffers", "samples", "doubt_kinds", "wording"]
LAYERS = [
    *BASE,
    "arrays",
    "compiling",
    "sea",
    "response",
    "fatigue",
    "rules",
    "formats",
    "scenario",
    "simulation",
    "assess",
    "results",
    "monitor",
    "report",
    "monitoring",
    "jobs",
    "study",
    "cli",
]


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if layer.startswith("__"):
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("tdfatigue"):
                used = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                assert max(map(LAYERS.index, used)) <= LAYERS.index(layer), path


def test_no_kernel_uses_numbas_own_cache():
    """It fails on a read-only install. `compiling.kernel` is the decorator to use."""
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "compiling.py"}:
        assert "cache=True" not in path.read_text("utf-8"), path


def test_every_public_name_loads_and_is_documented():
    manual = (PACKAGE.parent / "docs/python.md").read_text("utf-8")
    for name in tf.__all__:
        assert getattr(tf, name).__doc__, name
        assert f"`{name}" in manual, name


def test_only_the_rules_compare_a_societys_name():
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("rules/*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Compare):
                words = {one.value for one in ast.walk(node) if isinstance(one, ast.Constant)}
                assert not words & set(SOCIETIES), path


def test_only_the_rules_compare_the_name_of_an_assessment():
    """A society says which assessments earn its notations. All else asks the assessment itself."""
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("rules/*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Compare) and "assessment" in ast.unparse(node):
                words = {one.value for one in ast.walk(node) if isinstance(one, ast.Constant)}
                assert not words & set(ASSESSMENTS), path


@pytest.mark.parametrize("module", ["__main__", "benchmark.__main__"])
def test_the_validation_and_the_benchmarks_find_what_they_import(module):
    """They reach into the package, and no other test runs them."""
    assert importlib.import_module(f"validation.{module}").__doc__
