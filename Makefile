# Each target sets up what it needs in .venv, so Python, make and a C++ compiler are enough.
PYTHON ?= python3
WERROR ?= OFF
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
CXX_FILES := $(shell find cpp examples bench fuzz -name '*.[ch]pp' -o -name '*.[ch]')
CMAKE_FILES := CMakeLists.txt $(shell find cpp -name CMakeLists.txt) $(wildcard cmake/*)
PACKAGE := $(CXX_FILES) $(shell find python -name '*.py*' -not -name '*.pyc')
SITE := $$($(BIN)/python -c 'import site; print(*site.getsitepackages())')
WITH_SCANPY := PYTHONPATH=.venv/single-cell $(BIN)/python
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test explore sanitize tsan packaging fuzz lint format bench bench-cells clean

demo: .venv/installed
	$(BIN)/chimap ca examples/north_sea.csv --transpose --scaling row_contribution \
	  --plot build/north_sea.png --report build/north_sea.html
	@echo "The map is build/north_sea.png, and the report build/north_sea.html."

# The idle BLAS threads of two processes would spin against each other.
test: .venv/installed .venv/has-test .venv/single-cell/installed
	$(BIN)/ctest --test-dir build/dev --output-on-failure --no-tests=error
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist loadfile \
	  --ignore tests/single_cell
	$(WITH_SCANPY) -m pytest tests/single_cell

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

lint: .venv/has-lint .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=python $(BIN)/lint-imports --no-cache
	$(BIN)/python tools/check_stub.py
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

# The build tools stay in .venv and the objects in build/dev, so a rebuild compiles only changes.
.venv/installed: .venv/has-build $(CMAKE_FILES) $(PACKAGE)
	@echo "Building chimap; the first time takes a few minutes."
	$(PIP) --no-build-isolation -Cbuild-dir=build/dev -Ccmake.define.CHIMAP_TESTS=ON \
	  -Ccmake.define.CHIMAP_WERROR=$(WERROR) '.[all]'
	touch $@
