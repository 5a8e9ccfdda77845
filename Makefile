# Each target installs what it needs into .venv. Name another interpreter with PYTHON=...
PYTHON ?= $(shell for p in python3 python3.12 python3.13 python3.14; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
RECORDS ?= ../shared/data
CONDA ?= micromamba
STAN := $(CURDIR)/.venv/stan

.PHONY: book book-bpa lab test test-elsewhere test-release lint sync results benchmark

book: .venv/installed
	$(BIN)/outage-rates book --out site $(OPTIONS)

book-bpa: .venv/installed
	$(BIN)/outage-rates download 1999-2012 --out BPA-records $(DOWNLOAD)
	$(BIN)/outage-rates book BPA-records --years 1999-2012 --out site $(OPTIONS)

lab: .venv/lab-installed
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/one_line.ipynb

test: .venv/installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(OPTIONS)

test-elsewhere:
	$(MAKE) test OPTIONS="--seed 1 --processor avx2"
	$(MAKE) test OPTIONS="--seed 2 --processor sse"

test-release: .venv/installed
	$(BIN)/pytest -m release

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

sync: .venv/installed
	$(BIN)/jupytext --quiet --sync notebooks/*.py notebooks/sheets/*.py

results: .venv/installed
	$(BIN)/python benchmarks/bpa_results.py "$(RECORDS)"
	$(BIN)/python benchmarks/picture.py

benchmark: .venv/installed
	$(INSTALL) --editable '.[benchmark]'
	test -d "$(STAN)" || $(CONDA) create --yes --quiet --prefix "$(STAN)" --channel conda-forge cmdstan
	$(CONDA) run --prefix "$(STAN)" $(BIN)/python benchmarks/run.py "$(RECORDS)/bpa_1999_lines.csv" $(if $(ONLY),--only $(ONLY))

.venv/lab-installed: .venv/installed
	$(INSTALL) --editable '.[lab]'
	touch $@

.venv/installed: pyproject.toml
	@test -n "$(PYTHON)" || { echo "Python 3.12 or later is needed. Name it with PYTHON=..."; exit 1; }
	test -x $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/python -m pip install --quiet uv; }
	$(INSTALL) --editable '.[test]'
	touch $@
