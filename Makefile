# Every target sets up what it needs. `make PYTHON=python3.12 ...` chooses the interpreter of a new environment.
PYTHON ?= python3
BIN := .venv/bin
# The folder is listed too, so that removing a file from it counts as a change.
BUILD_INPUTS := pyproject.toml setup.py ext $(shell find ext -name '*.pyx' -o -name '*.px[di]' -o -name '*.h' -o -name '*.hpp')
USER_TOOLS := .venv/installed-report
DEV_TOOLS := .venv/installed-dev
KHIOPS := .venv-khiops/installed
USER_EXTRAS = $(shell $(BIN)/python -c 'import tomllib; extras = tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]; print(*(f"--extra={name}" for name in extras if name != "dev"))')

.PHONY: help demo test lowest lint docs paper bench sanitize khiops clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-9s %s\n", $$1, $$2 }' Makefile

demo: $(USER_TOOLS) ## Fit the sample of US flights, show the result and write its report, all in out/
	mkdir -p out
	$(BIN)/tricluster fit sample_data/flights.csv --auto -o out/flights
	$(BIN)/tricluster show out/flights --vertices sample_data/airports.csv
	$(BIN)/tricluster report out/flights --vertices sample_data/airports.csv -o out/flights.html
	@echo 'Open out/flights.html. To put tricluster on the PATH of this shell: . $(BIN)/activate'

test: $(DEV_TOOLS) ## Run the tests; ARGS goes to pytest
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

# The checkout holds the compiled engine, so only the dependencies are installed.
lowest: $(DEV_TOOLS) ## Try every command on the lowest declared version of each dependency
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --quiet --python .venv-lowest --resolution lowest-direct -r pyproject.toml $(USER_EXTRAS)
	$(BIN)/uv pip install --quiet --python .venv-lowest pytest
	.venv-lowest/bin/python -m pytest tests/test_every_command.py

lint: $(DEV_TOOLS) ## Check style, formatting and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint ext  # it looks for pycodestyle there
	$(BIN)/mypy

docs: $(DEV_TOOLS) ## Write docs/commands.md from --help
	$(BIN)/python -m tests.command_reference

paper: $(DEV_TOOLS) ## Rerun the paper's artificial experiments and update docs/development/paper.md; takes ARGS
	$(BIN)/python -m tests.benchmarks.paper $(ARGS)

bench: $(DEV_TOOLS) ## Measure beside release 0.1.0 and update docs/development/; takes ARGS, such as --help
	$(BIN)/python -m tests.benchmarks $(ARGS)

sanitize: $(DEV_TOOLS) ## Run the engine's tests under AddressSanitizer and UndefinedBehaviorSanitizer
	PYTHON="$(CURDIR)/$(BIN)/python" bash tests/sanitize.sh

khiops: $(KHIOPS) ## Install Khiops in .venv-khiops, for the export tests and the benchmark

clean: ## Remove the environments, the compiled engine and out/
	rm -rf .venv .venv-khiops .venv-lowest build dist out *.egg-info
	find tricluster_cli -name '*.so' -delete

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

# The extra `dev` includes `report`, so either install brings the demo up to date.
.venv/installed-%: $(BUILD_INPUTS) | $(BIN)/pip
	@echo 'Installing the dependencies and compiling the engine. The first time, this takes a minute or two.'
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@ $(USER_TOOLS)

$(KHIOPS):
	$(PYTHON) -m venv .venv-khiops
	.venv-khiops/bin/python -m pip install --quiet --disable-pip-version-check khiops khiops-core polars scipy
	touch $@
