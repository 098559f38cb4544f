PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUNNABLE := $(VENV)/.runnable
READY := $(VENV)/.installed
DEEP := $(VENV)/.deep
DOCS := $(VENV)/.docs
# Compiling every module ahead is slow, and few are ever imported. Those few must keep their bytecode.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run deep test docs tutorials notebooks lint check bench reproduce

run: $(RUNNABLE)
	$(BIN)/etlbench run configs/uci-digits.yaml

# Adds PyTorch, and with it the tests of networks, which download one small model.
deep: $(DEEP)

# The short timeout keeps one worker's idle BLAS threads from spinning on the other's core.
# `make test SLOW=1` adds the tests that take several seconds each, as CI does.
test: $(READY)
	OPENBLAS_THREAD_TIMEOUT=4 $(BIN)/pytest -n 2 --dist worksteal $(if $(SLOW),,-m "not slow")

# Builds the manual into site/, and fails on a broken link.
docs: $(DOCS)
	$(BIN)/mkdocs build --strict

# Runs the commands of the README and the tutorials, and compares the output that they show.
tutorials: $(READY)
	PATH="$(abspath $(BIN)):$$PATH" python scripts/follow_tutorials.py $(ARGS)

notebooks: $(READY)
	PATH="$(abspath $(BIN)):$$PATH" jupyter execute examples/*.ipynb

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: $(RUNNABLE)
	$(BIN)/etlbench check $(ARGS)

bench: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

# Runs the paper's study, or STUDY=configs/studies/suite.yaml, and publishes its results.
reproduce: $(READY)
	$(BIN)/etlbench reproduce $(STUDY) $(ARGS)
	$(BIN)/python -m scripts.publish

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(RUNNABLE): pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(READY): pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ $(RUNNABLE)

$(DEEP): pyproject.toml | $(READY)
	$(INSTALL) --editable '.[dev,deep]'
	touch $@

$(DOCS): pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[docs]'
	touch $@
