PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(wildcard fapcore/*.pyx fapcore/*.pxd fapcore/*.h) setup.py pyproject.toml

.PHONY: demo test lint

demo: $(VENV)/.built
	$(BIN)/pyfap solve philadelphia:P1

test: $(VENV)/.dev
	$(BIN)/pytest -q

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint fapcore/*.pyx fapcore/*.pxd
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# make demo needs only the product. Once the tools are there, it reuses their build.
$(VENV)/.built: $(KERNELS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev: $(KERNELS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.built
