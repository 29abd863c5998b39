PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

# One process for each core, so the numeric library gets one thread in each. Dozens of kernels and
# servers are started, and without stored bytecode each would compile the package again.
# Left in their own order, the tests end on short notebooks, and no core waits long for the other.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist loadgroup --no-loadscope-reorder

.PHONY: lab test quick lint docs test-docs bench slides

lab: $(VENV)/.installed
	$(BIN)/ibd-widgets

# Without npm, the tests of the slides are skipped.
test: $(VENV)/.installed-dev $(if $(shell command -v npm),node_modules)
	$(PYTEST) --nbval --nbval-current-env

quick: $(VENV)/.installed-dev
	$(PYTEST) --quiet --exitfirst -m "not slow" --ignore tests/browser --ignore tests/test_tutorials.py

node_modules: package.json
	npm install --silent --no-package-lock --no-audit --no-fund && touch $@

lint: $(VENV)/.installed-dev node_modules
	node_modules/.bin/eslint ibd_widgets scripts
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format CITATION.cff

# From scratch, since Sphinx cannot tell when a change to the package alters a figure.
docs: $(VENV)/.installed-dev node_modules
	rm -rf build/docs docs/reference docs/tutorials
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/docs

test-docs: docs
	$(BIN)/pytest tests/manual

bench: $(VENV)/.installed-dev
	$(BIN)/python benchmarks/run.py
	$(BIN)/python benchmarks/responses.py
	$(BIN)/python benchmarks/mixed.py
	$(BIN)/python benchmarks/decisions.py
	$(BIN)/python benchmarks/homework.py
	$(BIN)/python benchmarks/designs.py
	$(BIN)/python benchmarks/field_designs.py
	$(BIN)/python benchmarks/click_to_paint.py
	$(BIN)/python benchmarks/start_to_answer.py

slides: $(VENV)/.installed-dev node_modules
	$(BIN)/python scripts/slides

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
