PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(wildcard fapcore/*.pyx fapcore/*.pxd fapcore/*.h) setup.py pyproject.toml

.PHONY: demo test lint sanitize packages

demo: $(VENV)/.built
	$(BIN)/pyfap solve philadelphia:P1

test: $(VENV)/.dev
	$(BIN)/pytest -q -n 2 --timeout 120

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint fapcore/*.pyx fapcore/*.pxd
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests on kernels with bounds checks, AddressSanitizer and UBSan. It builds in a copy.
sanitize: $(VENV)/.dev
	.ci/sanitize $(abspath $(BIN))/python

# Builds the sdist and the wheel. Installs each, and the last commit, in a clean environment.
packages:
	.ci/packages $(PYTHON)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: $(KERNELS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev: $(KERNELS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.built
