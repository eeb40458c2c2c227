PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: docs setup demo test lint bench wheel-check

# pip compiles what it installs, but not an editable project, and Python may be set not to.
setup: .venv/installed
	@$(BIN)/python -m compileall -q engine formats workflow examples tui

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) --editable ".[dev]"
	touch $@

demo: setup
	$(BIN)/asperity demo

test: setup
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Quickest after make test, whose compiled kernels it borrows.
wheel-check: setup
	.ci/check-wheel

# The generated references; make docs IMAGES=1 also takes the screenshots again.
docs: setup
	$(BIN)/python -m docs.build $(if $(IMAGES),--images)

# make bench ONLY="greens spectrum" runs just those modules of benchmarks/.
bench: setup
	$(INSTALL) --requirement benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ONLY)
