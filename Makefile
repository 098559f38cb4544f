PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: run test lint check bench reproduce

run: $(READY)
	$(BIN)/etlbench run configs/uci-digits.yaml

test: $(READY)
	$(BIN)/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: $(READY)
	$(BIN)/etlbench check $(ARGS)

bench: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

reproduce: $(READY)
	$(BIN)/python scripts/reproduce.py

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
