PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
VENV ?= $(PYTHON) -m venv
PIP ?= $(BIN)/python -m pip
OLDEST ?= 3.11
# The newest Python for which ortools has wheels.
NEWEST ?= 3.14
# A third of the dependencies' source, which no process imports or only one does.
SELDOM_IMPORTED := /(tests|pip|setuptools|mypyc?|trio|devtools|bidi|lexers|cuda|dask/(array|bag|dataframe)|varLib|feaLib)/
TESTS ?= --numprocesses 2

.PHONY: install demo test test-versions test-oldest test-newest lint lint-systems bench pins

install: $(READY)

# pip would compile the dependencies on one core, with their tests.
# mypy and editors find the packages under their installed names through the links.
$(READY): pyproject.toml requirements.txt
	$(VENV) .venv
	$(PIP) install --quiet --no-deps --no-compile --requirement requirements.txt
	-$(BIN)/python -m compileall -qq -j 0 -x '$(SELDOM_IMPORTED)' .venv/lib models solver
	$(PIP) install --quiet --no-deps --editable .
	mkdir -p .venv/links/tradelift
	for part in instances models solver; do ln -sfn ../../../$$part .venv/links/tradelift/$$part; done
	touch $@

demo: $(READY)
	$(BIN)/tradelift solve regular-3-24

# Each worker has one core, on which a second thread of BLAS would only spin.
test: $(READY)
	$(BIN)/tradelift compile
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses 2 --dist worksteal

# These need uv, and each has an environment of its own. TESTS=tests/models runs only those tests.
test-versions: test-oldest test-newest

test-oldest:
	uv venv --quiet --clear --seed --python $(OLDEST) build/oldest
	uv pip compile --quiet --python build/oldest --resolution lowest-direct --extra cluster pyproject.toml \
		--output-file build/oldest/floors.txt
	uv pip install --quiet --python build/oldest --constraint build/oldest/floors.txt --editable ".[cluster,dev]"
	build/oldest/bin/pytest --quiet $(TESTS)

test-newest:
	uv venv --quiet --clear --seed --python $(NEWEST) build/newest
	uv pip install --quiet --python build/newest --editable ".[cluster,dev]"
	build/newest/bin/pytest --quiet $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-systems: $(READY)
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

# make bench BENCH="published proofs" runs some suites; PEER=path names the annealer's binary, and DECODER_PEER=path
# the decoder's.
# An ordinary install has its bytecode, even where Python is told to write none.
bench: $(READY)
	$(BIN)/python -m compileall -q models solver
	$(BIN)/python -m tests.benchmarks $(BENCH) $(if $(PEER),--peer $(PEER)) \
		$(if $(DECODER_PEER),--decoder-peer $(DECODER_PEER))

pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml --output-file requirements.txt
