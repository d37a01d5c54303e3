PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := $(shell find geosteiner -name '*.py')

PLUGIN := dist/geosteiner-qgis.zip
QGIS_PYTHON ?= /usr/bin/python3
GEOSTEINER_PYTHON ?= $(abspath $(BIN))/python

.PHONY: demo test lint bench plugin bandit test-qgis clean

demo: $(VENV)/.ready
	mkdir -p out
	$(BIN)/geosteiner run sample_data/kotka.toml -o out/kotka.gpkg --overwrite \
		--map out/kotka.png --report out/kotka.html

test: $(VENV)/.ready
	$(BIN)/pytest

lint: $(VENV)/.ready
	$(BIN)/pip install --quiet -e '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.ready
	$(if $(DATA),,$(error Name the folder of benchmark data: make bench DATA=<folder>))
	$(BIN)/pip install --quiet -e '.[bench]'
	$(BIN)/python -m benchmarks "$(DATA)" $(ARGS)

plugin: $(VENV)/.installed
	$(BIN)/python -m qgis_plugin.build $(PLUGIN)

# The plugin repository scans all that is in the zip, and so the engine too.
bandit: plugin
	$(BIN)/pip install --quiet bandit
	rm -rf build/plugin
	$(BIN)/python -m zipfile -e $(PLUGIN) build/plugin
	$(BIN)/bandit --quiet --recursive --ini build/plugin/geosteiner_qgis/.bandit build/plugin

# These run in QGIS's own Python. An active venv on PATH would switch that off.
test-qgis: plugin $(VENV)/.ready
	env -u PYTHONPATH PATH=/usr/bin:/bin GEOSTEINER_PYTHON="$(GEOSTEINER_PYTHON)" \
		$(QGIS_PYTHON) -m pytest qgis_plugin/tests $(ARGS)

clean:
	rm -rf $(VENV) build dist out

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --upgrade pip
	$(BIN)/pip install --quiet -e '.[test]'
	touch $@

# Numba's cache misses an edit to a callee in another file, so any edit clears all of it.
$(VENV)/.ready: $(VENV)/.installed $(SOURCES)
	find geosteiner -name '*.nb[ic]' -delete
	touch $@
