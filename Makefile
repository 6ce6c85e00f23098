PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
READY = $(VENV)/.ready

.PHONY: demo test lint bench studies calibration docs

demo: $(READY)
	$(BIN)/ccormine explore sample_data/tilted.csv --format table

test: $(READY)
	$(BIN)/pytest -q -n auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# make bench ONLY="who kernels" runs some of them.
bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

studies: $(READY)
	$(BIN)/python -m benchmarks.studies $(ONLY)

calibration: $(READY)
	$(BIN)/python -m benchmarks.calibration $(ONLY)

# The README's picture, and the reference page.
docs: $(READY)
	$(BIN)/python docs/make_picture.py
	$(BIN)/python docs/make_reference.py > docs/reference.md

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
