# PyBullet has a wheel for Python 3.11 on Linux. With any other Python, pip compiles it, which takes minutes.
PYTHON ?= $(shell for python in python3.11 python3; do $$python -c '' 2>/dev/null && echo $$python && break; done)
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST = $(BIN)/pytest --numprocesses 2 --dist loadfile
QUICK = tests/test_api.py tests/test_docs.py tests/common/test_unit*.py tests/common/test_toml_files.py \
	tests/mechanisms/test_kinematics.py tests/mechanisms/test_forces.py tests/mechanisms/test_assembly.py \
	tests/mechanisms/test_closed_forms_in_space.py tests/mechanisms/toml_model/test_reader.py \
	tests/urdf/test_reader.py tests/urdf/test_dialects.py tests/formats/test_sdf.py \
	tests/sim/bullet/test_plugin.py tests/sim/hydraulics tests/sim/plants/test_faults.py \
	tests/firmware_interface/wire tests/firmware_interface/reference/test_controller.py \
	tests/hil/scenarios/test_faults.py tests/hil/scenarios/test_stops.py tests/hil/control/test_margins.py \
	tests/hil/tuning/test_closed_loop.py tests/hil/logs/test_reading.py tests/hil/fitting/test_recording.py \
	tests/cli/test_safeguards.py

.PHONY: demo quick test test-all lint benchmarks clean

demo: $(VENV)/installed
	$(BIN)/linkrig demo

# What answers in about a minute, once the hot loops are compiled.
quick: lint
	$(PYTEST) -m 'not slow' $(QUICK)

test: $(VENV)/installed-test
	$(PYTEST) -m 'not slow'

test-all: $(VENV)/installed-test
	$(PYTEST)

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/installed-peers
	@for script in benchmarks/[a-z]*.py; do echo "== $$script"; $(BIN)/python $$script || exit 1; done

clean:
	rm -rf $(VENV) linkrig-out

$(BIN)/python:
	@$(or $(PYTHON),false) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "linkrig needs Python 3.11 or later; name one with: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing linkrig and its dependencies into $(VENV)"
	$(INSTALL) --editable .
	@touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(INSTALL) --editable '.[$*]'
	@touch $@
