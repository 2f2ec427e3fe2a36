# Every target sets up what it needs in $(VENV). For another Python:
#   make test PYTHON=python3.12 VENV=.venv312
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal
# pip refuses a damaged download and stops, so each install gets a second try.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-slow test-examples notebooks lint

demo: $(VENV)/.installed
	$(BIN)/cigam demo --out demo

test: $(VENV)/.installed-dev
	$(PYTEST)

# Calibration, and the posteriors of the public data sets.
test-slow: $(VENV)/.installed-dev
	$(PYTEST) -m slow

# Runs every notebook and the manual's examples, and changes no file.
test-examples: $(VENV)/.installed-dev
	$(PYTEST) -m examples

# Runs every notebook at full length, and stores its outputs.
notebooks: $(VENV)/.installed-dev
	$(BIN)/python -m tests.notebook_runner

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) -e . || $(INSTALL) --no-cache-dir -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(INSTALL) -e ".[dev]" || $(INSTALL) --no-cache-dir -e ".[dev]"
	touch $@ $(VENV)/.installed
