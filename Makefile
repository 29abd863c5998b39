PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

.PHONY: lab test lint bench slides

lab: $(VENV)/.installed
	$(BIN)/ibd-widgets

test: $(VENV)/.installed-dev
	$(BIN)/pytest --nbval --nbval-current-env

node_modules: package.json
	npm install --silent --no-package-lock --no-audit --no-fund && touch $@

lint: $(VENV)/.installed-dev node_modules
	node_modules/.bin/eslint ibd_widgets scripts
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.installed-dev
	$(BIN)/python benchmarks/run.py
	$(BIN)/python benchmarks/responses.py
	$(BIN)/python benchmarks/designs.py
	$(BIN)/python benchmarks/field_designs.py
	$(BIN)/python benchmarks/click_to_paint.py
	$(BIN)/python benchmarks/start_to_answer.py

slides: $(VENV)/.installed node_modules
	$(BIN)/python scripts/slides

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
