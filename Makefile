PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: install demo test lint bench pins

install: $(READY)

# pip would compile the dependencies on one core, with their tests.
# mypy and editors find the packages under their installed names through the links.
$(READY): pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --requirement requirements.txt
	-$(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	mkdir -p .venv/links/tradelift
	for part in instances models solver; do ln -sfn ../../../$$part .venv/links/tradelift/$$part; done
	touch $@

demo: $(READY)
	$(BIN)/tradelift solve regular-3-24

test: $(READY)
	$(BIN)/tradelift compile
	$(BIN)/pytest --quiet --numprocesses 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# make bench BENCH="records proofs" runs some suites; PEER=path names the annealer's binary.
bench: $(READY)
	$(BIN)/python -m tests.benchmarks $(BENCH) $(if $(PEER),--peer $(PEER))

pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml --output-file requirements.txt
