PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO := build/demo
KERNELS := $(wildcard fapcore/*/*.pyx fapcore/*/*.px[di] fapcore/*/*.h) setup.py
INSTALL := FAPCORE_IN_PLACE=1 $(BIN)/pip install --quiet --editable

.PHONY: demo docs kernels promises test lint sanitize packages

demo: $(VENV)/.installed kernels
	mkdir -p $(DEMO)
	$(BIN)/pyfap init examples/bay/network.xlsx --for gsm --output $(DEMO)/project.toml --force
	$(BIN)/pyfap solve $(DEMO)/project.toml --output $(DEMO)/plan.xlsx --output $(DEMO)/plan.html

test: $(VENV)/.dev kernels
	$(BIN)/pytest -q -n 2 --timeout 120

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint fapcore/*/*.pyx fapcore/*/*.px[di]
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site. It fails on a broken link.
docs: $(VENV)/.docs
	rm -rf build/manual && mkdir -p build/manual/pyfap/auto
	cp -r README.md docs examples build/manual
	cp pyfap/auto/README.md build/manual/pyfap/auto
	PATH="$(abspath $(BIN)):$$PATH" mkdocs build

kernels: $(VENV)/.kernels

# Tries programs and files from earlier releases, with the script that PROMISES names.
promises: $(VENV)/.dev kernels
	$(BIN)/python $(PROMISES)

# The tests on kernels with bounds checks, AddressSanitizer and UBSan. It builds in a copy.
sanitize: $(VENV)/.dev
	.ci/sanitize $(abspath $(BIN))/python

# Builds the sdist and the wheel. Installs each, and the last commit, in a clean environment.
packages:
	.ci/packages $(PYTHON)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.compiler: | $(BIN)/pip
	$(BIN)/pip install --quiet "setuptools>=69" "Cython>=3.3"
	touch $@

# Compiles in parallel, and only the modules whose sources have changed.
$(VENV)/.kernels: $(KERNELS) $(VENV)/.compiler
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

$(VENV)/.installed: pyproject.toml $(VENV)/.compiler
	$(INSTALL) ".[excel]"
	touch $@

$(VENV)/.dev: pyproject.toml $(VENV)/.compiler
	$(INSTALL) ".[dev]"
	touch $@ $(VENV)/.installed

$(VENV)/.docs: pyproject.toml $(VENV)/.compiler
	$(INSTALL) ".[docs]"
	touch $@
