# Each target sets up what it needs in .venv, so Python, make and a C++ compiler are enough.
PYTHON ?= python3
WERROR ?= OFF
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
CXX_FILES := $(shell find cpp -name '*.[ch]pp')
PACKAGE := $(CXX_FILES) $(shell find python -name '*.py*' -not -name '*.pyc')
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint format bench clean

demo: .venv/installed
	$(BIN)/chimap ca examples/north_sea.csv --transpose --scaling row_contribution \
	  --plot build/north_sea.png --report build/north_sea.html
	@echo "The map is build/north_sea.png, and the report build/north_sea.html."

test: .venv/installed .venv/has-test
	$(BIN)/ctest --test-dir build/dev --output-on-failure --no-tests=error
	$(BIN)/python -m pytest

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	@$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)

format: .venv/has-lint
	$(BIN)/ruff format .
	@$(BIN)/clang-format -i $(CXX_FILES)

# ONLY="small sparse10" runs some of them.
bench: .venv/installed .venv/has-bench
	$(BIN)/python bench/run.py $(ONLY)

clean:
	rm -rf .venv build

.venv/created:
	$(PYTHON) -m venv .venv
	$(PIP) 'pip>=25.1'
	touch $@

.PRECIOUS: .venv/has-%
.venv/has-%: pyproject.toml .venv/created
	$(PIP) --group $*
	touch $@

# The build tools stay in .venv and the objects in build/dev, so a rebuild compiles only changes.
.venv/installed: .venv/has-build CMakeLists.txt cpp/tests/CMakeLists.txt $(PACKAGE)
	@echo "Building chimap; the first time takes about two minutes."
	$(PIP) --no-build-isolation -Cbuild-dir=build/dev -Ccmake.define.CHIMAP_TESTS=ON \
	  -Ccmake.define.CHIMAP_WERROR=$(WERROR) '.[all]'
	touch $@
