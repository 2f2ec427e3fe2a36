# Every target sets up what it needs in $(VENV), with the Python that .python-version names if that
# is installed. For another:
#   make test PYTHON=python3.15 VENV=.venv315
PYTHON ?= $(shell command -v python$$(cat .python-version) || echo python3)
VENV ?= .venv
BIN := $(VENV)/bin
PARALLEL := -n auto --maxprocesses 4 --dist worksteal
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest $(PARALLEL)
# pip refuses a damaged download and stops, so each install gets a second try.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-slow test-cmdstan test-examples notebooks lint

demo: $(VENV)/.installed
	$(BIN)/cigam demo --out demo

test: $(VENV)/.installed-dev
	$(PYTEST)

# Calibration, and the posteriors of the public data sets.
test-slow: $(VENV)/.installed-dev
	$(PYTEST) -m slow

# Every Stan program and the engines' tests, on the CmdStan that CMDSTAN names. A skip is a failure.
test-cmdstan: $(VENV)/.installed-dev
	$(PYTEST) --no-skips -m "cmdstan and not slow"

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
