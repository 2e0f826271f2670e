# Each target builds .venv first if it is missing. Needs Python 3.11 or later.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
VENV := .venv/.installed
TOOLS := .venv/.tools
OPENQUAKE_PYTHON ?= .peers/openquake/bin/python
PYSTRATA_PYTHON ?= .peers/pystrata/bin/python
export OPENQUAKE_PYTHON PYSTRATA_PYTHON

.PHONY: maps test test-slow test-lowest lint docs install tools bench slurm-check

maps: $(VENV)
	$(BIN)/hazatlas run $(CONFIG) $(if $(filter all,$(CORES)),,--cores $(CORES))

PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile
test: $(TOOLS)
	$(PYTEST) -m "not slow"

test-slow: $(TOOLS)
	$(PYTEST) -m slow

# The lowest versions that pyproject.toml allows, in an environment that is thrown away.
test-lowest: $(VENV)
	$(BIN)/python tests/validation/lowest_versions.py

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

docs: $(VENV)
	$(BIN)/python docs/generate.py

install: $(VENV)

# Also those for tests and lint, which no map needs.
tools: $(TOOLS)

$(VENV): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(TOOLS): $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

# Reads HAZATLAS_REFERENCE and HAZATLAS_DATA; see docs/performance.md.
# `make bench AGAINST=COMMIT` also runs the whole configs at that earlier commit.
BENCHMARKS ?= italy ec8_fit site_response site_response_workflows europe grounds australia
bench: $(VENV) $(OPENQUAKE_PYTHON) $(PYSTRATA_PYTHON)
	$(BIN)/python tests/benchmarks/whole_run.py --one-core $(if $(AGAINST),--against $(AGAINST))
	for name in $(BENCHMARKS); do $(BIN)/python tests/benchmarks/$$name.py || exit 1; done

slurm-check: $(VENV)
	PATH="$(CURDIR)/$(BIN):$$PATH" bash tests/validation/slurm.sh

# The peers are oracles, each in an environment of its own.
.peers/%/bin/python: | $(VENV)
	PYTHON=$(PYTHON) bash tests/benchmarks/install_peer.sh $*
