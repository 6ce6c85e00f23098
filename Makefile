PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
RUNNABLE = $(VENV)/.runnable
READY = $(VENV)/.ready

.PHONY: demo install quick test test-oldest lint bench studies calibration fuzz docs

# The two options are a terminal's defaults. With them, a log gets the same screen.
demo: $(RUNNABLE)
	$(BIN)/ccormine scan sample_data/wine.csv --format table --test score

install: $(READY)

# The threads of BLAS would only spin beside the test processes.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal
test: $(READY)
	$(PYTEST)

quick: $(READY)
	$(PYTEST) -m "not (compiles or cluster or browser or simulation or slow)"

# A quick part of the tests, with the oldest matplotlib, numba and polars that pyproject.toml allows.
OLDEST = $(VENV)-oldest
test-oldest: $(OLDEST)/.ready
	$(OLDEST)/bin/pytest -q tests/test_other_versions.py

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

# Each test runs for FUZZ_SECONDS, under a cap on memory.
FUZZ_SECONDS ?= 180
fuzz: $(READY)
	ulimit -v 6000000 && FUZZ_SECONDS=$(FUZZ_SECONDS) $(BIN)/pytest -q -rP -n auto --timeout $$(($(FUZZ_SECONDS) + 600)) tests/fuzz

# The output that the manual shows, and the reference page.
docs: $(READY)
	$(BIN)/python docs/make_examples.py
	$(BIN)/python docs/make_reference.py > docs/reference.md

# Only what running needs. Python compiles the few modules that are used when they are imported.
$(RUNNABLE): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

$(READY): $(RUNNABLE)
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

$(OLDEST)/.ready: pyproject.toml
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/pip install --quiet --editable . pytest pytest-timeout hypothesis \
		$$(sed -En 's/^ *"(matplotlib|numba|polars)>=([0-9.]+)",/\1==\2.*/p' pyproject.toml)
	touch $@
