PYTHON ?= python3
VENV ?= .venv
CORES ?= 2
BIN := $(VENV)/bin
PIP ?= $(BIN)/python -m pip

.PHONY: run test test-all lint bench example

run: $(VENV)/.has-core
	$(BIN)/coeval run --example --repair --cores $(CORES)
	$(BIN)/coeval reconcile --example --outdir results_plain --cores $(CORES)

test: $(VENV)/.has-test
	$(BIN)/pytest --numprocesses $(CORES) --dist worksteal -m "not thorough"

test-all: $(VENV)/.has-test $(VENV)/.has-slurm
	$(BIN)/pytest --numprocesses $(CORES) --dist worksteal

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

bench: $(VENV)/.has-bench
	$(BIN)/python -m tests.benchmarks $(ONLY)

example: $(VENV)/.has-core
	rm -r config/example config/plain_example
	$(BIN)/coeval simulate --outdir config/example --families 36 --species 8 --seed 21 \
		--duplication 0.25 --transfer 0.5 --loss 0.7 --spoiled 0.3 --truncated 1
	$(BIN)/coeval simulate --outdir config/plain_example --plain --families 60 --species 10 \
		--seed 3 --duplication 0.4 --transfer 0.6 --loss 0.7

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-core: pyproject.toml | $(BIN)/python
	$(PIP) install --quiet --editable .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(PIP) install --quiet --editable '.[$*]'
	touch $@
