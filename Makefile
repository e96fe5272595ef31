PYTHON ?= python3
EXTRAS ?= test
VENV := .venv
BIN := $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile

.PHONY: demo test test-slow lint generated

demo: $(VENV)/.installed-$(EXTRAS)  ## Build the demo into demo/build
	$(BIN)/scorec demo demo

test: $(VENV)/.installed-$(EXTRAS)  ## Tests that need a server, Java, a browser or SCOREC_PUBLIC_DATA skip without it
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder

# dbt's pins conflict with mypy's, so these tests get an environment of their own.
test-slow:  ## Further engines, and the tests that take minutes. Needs micromamba
	$(MAKE) VENV=.venv-slow .venv-slow/.installed-slow
	PATH="$(CURDIR)/.venv-slow/bin:$$PATH" bash -c 'source .ci/slow-servers && pytest -q -m slow -n auto --maxprocesses 3 --dist loadfile'

lint: $(VENV)/.installed-ci node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

generated: $(VENV)/.installed-$(EXTRAS)  ## Write schemas/ and docs/spec.md from the models
	$(BIN)/python docs/generate.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "scorec needs Python 3.11 or later; name one with PYTHON=")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	$(BIN)/python -m compileall -q compiler
	@touch $@

node_modules/.installed: package.json
	npm install --silent --no-audit --no-fund
	@touch $@
