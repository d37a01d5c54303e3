PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := $(shell find geosteiner -name '*.py')

.PHONY: demo test lint bench clean

demo: $(VENV)/.ready
	mkdir -p out
	$(BIN)/geosteiner run sample_data/kotka.toml -o out/kotka.gpkg --map out/kotka.png --overwrite

test: $(VENV)/.ready
	$(BIN)/pytest

lint: $(VENV)/.ready
	$(BIN)/pip install --quiet -e '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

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
