# Each target sets up what it needs in .venv, so Python, make and a C++ compiler are enough.
PYTHON ?= python3
WERROR ?= OFF
SHELL := bash
.SHELLFLAGS := -o pipefail -c
BIN := .venv/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check
# Only a verbose pip shows the compiler's progress, on standard error; the rest is left out.
BUILD = $(BIN)/python -m pip install --verbose --disable-pip-version-check --no-build-isolation
PROGRESS := | grep --line-buffered -E '^Installing coll'
CXX_FILES := $(shell find cpp examples bench fuzz -name '*.[ch]pp' -o -name '*.[ch]')
CMAKE_FILES := CMakeLists.txt $(shell find cpp -name CMakeLists.txt) $(wildcard cmake/*)
PACKAGE := $(CXX_FILES) $(shell find python -name '*.py*' -not -name '*.pyc')
SITE := $$($(BIN)/python -c 'import site; print(*site.getsitepackages())')
WITH_SCANPY := PYTHONPATH=.venv/single-cell $(BIN)/python
APT := $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive apt-get -qq
# $(call need,program,Debian's packages)
need = command -v $(1) >/dev/null || { $(APT) update && $(APT) install --no-install-recommends $(2) >/dev/null; }
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test test-slow oldest explore sanitize tsan portability windows macos aarch64 wheel packaging \
  fuzz docs lint format bench bench-cells clean

demo: build/demo/installed
	PYTHONPATH=build/demo/site $(BIN)/python -m chimap ca examples/north_sea.csv --transpose \
	  --scaling row_contribution --plot build/north_sea.png --report build/north_sea.html
	@echo "The map is build/north_sea.png, and the report build/north_sea.html."

# The idle BLAS threads of two processes would spin against each other.
test: .venv/installed .venv/has-test
	$(BIN)/ctest --test-dir build/dev --output-on-failure --no-tests=error
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist loadfile \
	  --ignore tests/single_cell

# Simulations and stress tests, which take several seconds each; and those that need scanpy.
test-slow: .venv/installed .venv/has-test .venv/has-docs .venv/single-cell/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 -m slow --ignore tests/single_cell
	$(WITH_SCANPY) -m pytest tests/single_cell

# The Python tests on the oldest versions that are declared, in an environment of their own.
OLDEST_PYTHON ?= python3.10
oldest: BIN := build/oldest/venv/bin
oldest:
	$(OLDEST_PYTHON) -m venv build/oldest/venv
	$(PIP) 'pip>=25.1'
	$(PIP) --group build --group test --group oldest
	$(BUILD) --no-deps -Cbuild-dir=build/oldest/objects . $(PROGRESS)
	PATH="$(CURDIR)/$(BIN):$$PATH" OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 \
	  --dist loadfile --ignore tests/single_cell

# The property tests on a fresh seed, with EXAMPLES examples each in place of 150.
EXAMPLES ?= 3000
explore: .venv/installed .venv/has-test
	@seed=$(or $(SEED),$$($(BIN)/python -c 'import secrets; print(secrets.randbits(32))')); \
	echo "To repeat this run: make explore EXAMPLES=$(EXAMPLES) SEED=$$seed"; \
	CHIMAP_EXPLORE=$(EXAMPLES) OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -m hypothesis \
	  --numprocesses 2 --hypothesis-seed=$$seed || { \
	  echo "To repeat this run: make explore EXAMPLES=$(EXAMPLES) SEED=$$seed"; \
	  echo "To repeat one failure, put the @reproduce_failure line from its report on its test."; \
	  exit 1; }

# The C and C++ tests under sanitizers, in a build without Python that is then installed and used.
sanitize: SANITIZERS := address,undefined
tsan: SANITIZERS := thread
sanitize tsan: FLAGS = -Og -g1 -fsanitize=$(SANITIZERS) -fno-sanitize-recover=all
sanitize tsan: .venv/has-build
	$(BIN)/cmake -B build/$@ -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DCHIMAP_TESTS=ON \
	  -DCMAKE_C_FLAGS='$(FLAGS)' -DCMAKE_CXX_FLAGS='$(FLAGS) -D_GLIBCXX_ASSERTIONS' \
	  -DCMAKE_PREFIX_PATH="$(SITE)"
	$(BIN)/cmake --build build/$@ -- --quiet
	$(BIN)/ctest --test-dir build/$@ -j2 --output-on-failure --no-tests=error

# The library and its C and C++ tests, built for other systems and run where an emulator can.
portability: windows macos aarch64

# $(call cross,folder,options)
cross = $(BIN)/cmake -B build/$(1) -G Ninja --log-level=WARNING -DCHIMAP_TESTS=ON \
  -DCHIMAP_WERROR=ON -DBUILD_SHARED_LIBS=ON -DCMAKE_PREFIX_PATH="$(SITE)" $(2) && \
  $(BIN)/cmake --build build/$(1) -- --quiet
ZIG := --toolchain cmake/zig.cmake -DCHIMAP_TARGET=

windows: export WINEPREFIX := $(CURDIR)/build/wine
windows: export WINEDEBUG := -all
windows: .venv/has-build .venv/has-portability
	@$(call need,wine,wine wine64)
	$(call cross,$@,$(ZIG)x86_64-windows-gnu -DCMAKE_CROSSCOMPILING_EMULATOR=wine)
	wineboot --init >/dev/null 2>&1
	$(BIN)/ctest --test-dir build/$@ --output-on-failure --no-tests=error

macos: .venv/has-build .venv/has-portability
	$(call cross,$@-arm64,$(ZIG)aarch64-macos.13.3)
	$(call cross,$@-x86_64,$(ZIG)x86_64-macos.13.3)

aarch64: export QEMU_LD_PREFIX := /usr/aarch64-linux-gnu
aarch64: .venv/has-build
	@$(call need,aarch64-linux-gnu-g++,g++-aarch64-linux-gnu)
	@$(call need,qemu-aarch64,qemu-user)
	$(call cross,$@,-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
	  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
	  -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64)
	$(BIN)/ctest --test-dir build/$@ -j2 --output-on-failure --no-tests=error

# For machines without a compiler. auditwheel finds the oldest Linux that can run it.
wheel: .venv/has-packaging
	rm -rf build/wheel
	$(BIN)/python -m build --wheel --outdir build/wheel
ifeq ($(shell uname),Linux)
	$(BIN)/auditwheel repair --wheel-dir dist build/wheel/*.whl
else
	mkdir -p dist && cp build/wheel/*.whl dist
endif

# Every way to build and install chimap, each from nothing.
packaging: .venv/installed .venv/has-test .venv/has-packaging
	$(BIN)/python -m pytest -m packaging

# The file readers, load and the C ABI. It needs Clang with libFuzzer; findings go to build/fuzz.
SECONDS_EACH ?= 600
FUZZING := -max_total_time=$(SECONDS_EACH) -rss_limit_mb=2048 -timeout=30 -artifact_prefix=build/fuzz/
fuzz: FLAGS = -O1 -g1 -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all
fuzz: .venv/installed .venv/has-fuzz
	CC=clang CXX=clang++ $(BIN)/cmake -B build/fuzz -G Ninja --log-level=WARNING \
	  -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS='$(FLAGS)' -DCMAKE_PREFIX_PATH="$(SITE)"
	$(BIN)/cmake --build build/fuzz -- --quiet
	clang++ -std=c++17 $(FLAGS) -fsanitize=fuzzer -Icpp/include fuzz/abi.cpp build/fuzz/libchimap.a \
	  -o build/fuzz/abi
	build/fuzz/abi $(FUZZING) -len_control=0 -max_len=1024
	$(BIN)/python fuzz/readers.py $(FUZZING)
	$(BIN)/python fuzz/saved.py $(FUZZING) -len_control=0 -max_len=64

# The pictures in docs/images are drawn again from the code beside them.
docs: .venv/installed .venv/has-docs
	$(BIN)/python tools/draw_manual.py
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/docs
	@echo "The manual starts at build/docs/index.html."

lint: .venv/has-lint .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=python $(BIN)/lint-imports --no-cache
	$(BIN)/python tools/check_stub.py
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	@$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)

format: .venv/has-lint
	$(BIN)/ruff format .
	@$(BIN)/clang-format -i $(CXX_FILES)

# ONLY="small sparse10" runs some of them.
bench: .venv/installed .venv/has-bench
	$(BIN)/python bench/run.py $(ONLY)

# A million cells, beside scanpy's PCA.
bench-cells: .venv/installed .venv/single-cell/installed
	$(WITH_SCANPY) bench/single_cell.py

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

# In a folder of their own, so that everything else sees the newest pandas.
.venv/single-cell/installed: pyproject.toml .venv/created
	rm -rf $(@D)
	$(PIP) --target $(@D) --group single-cell
	touch $@

# A build without optimisation compiles in half the time, so it is kept apart from .venv's.
build/demo/installed: .venv/has-build $(CMAKE_FILES) $(PACKAGE)
	rm -rf $(@D)/site
	$(BUILD) --target $(@D)/site --no-compile -Cbuild-dir=$(@D) -Ccmake.build-type=None \
	  -Ccmake.define.CMAKE_CXX_FLAGS=-O0 '.[plot]' $(PROGRESS)
	touch $@

# The build tools stay in .venv and the objects in build/dev, so a rebuild compiles only changes.
.venv/installed: .venv/has-build $(CMAKE_FILES) $(PACKAGE)
	$(BUILD) -Cbuild-dir=build/dev -Ccmake.define.CHIMAP_TESTS=ON \
	  -Ccmake.define.CHIMAP_WERROR=$(WERROR) '.[all]' $(PROGRESS)
	touch $@
