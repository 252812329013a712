# Each target makes its own environment in .venv on first use.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint manual validate benchmark

run: .venv/base.installed
	$(BIN)/tdfatigue run scenarios/container-ship/scenario.toml --out container-ship-results

test: .venv/test.installed
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

lint: .venv/lint.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

manual: .venv/base.installed
	$(BIN)/python docs/list_results.py

validate: .venv/peers.installed
	$(BIN)/python -m validation

benchmark: .venv/peers.installed
	$(BIN)/python -m validation.benchmark

.venv/base.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/%.installed: .venv/base.installed
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
