PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUNNABLE := $(VENV)/.runnable
READY := $(VENV)/.installed

.PHONY: run test lint check bench reproduce

run: $(RUNNABLE)
	$(BIN)/etlbench run configs/uci-digits.yaml

test: $(READY)
	$(BIN)/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: $(RUNNABLE)
	$(BIN)/etlbench check $(ARGS)

bench: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

reproduce: $(READY)
	$(BIN)/python scripts/reproduce.py $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(RUNNABLE): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(READY): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(RUNNABLE)
