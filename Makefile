# Every target sets up .venv first. Choose the interpreter with: make test PYTHON=python3.12
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: compile demo test journey lowest fuzz mutants notebooks lint docs site picture bench

# After a change to a compiled module, the whole model runs as plain Python until this is done again.
compile: $(INSTALLED)
	@$(BIN)/python -m compiling || echo "simwarehouse could not be compiled, and runs as plain Python."

demo: compile
	$(BIN)/simwarehouse run demo

test: compile
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

journey: $(INSTALLED)
	$(BIN)/pytest tests/journey

lowest: $(INSTALLED)
	.ci/check-lowest

# The first seed, and the one after the last.
SEEDS ?= 0 1000
fuzz: compile
	$(BIN)/python -m tests.parsers.fuzz $(SEEDS)
	$(BIN)/python -m tests.sim.fuzz $(SEEDS)

# Choose the sample with: make mutants MUTANTS="--seed 3 --count 300"
mutants: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[mutants]"
	$(BIN)/python -m tests.mutation $(MUTANTS)

# Keep their new outputs with: make notebooks NOTEBOOKS=--store
notebooks: $(INSTALLED)
	$(BIN)/python tests/docs/run_notebooks.py $(NOTEBOOKS)

lint: $(INSTALLED)
	@status=0; for check in "ruff check ." "ruff format --check ." mypy lint-imports; do \
		echo "$$check"; $(BIN)/$$check || status=1; done; exit $$status

docs: $(INSTALLED)
	$(BIN)/python docs/generate.py

# Strict: a broken link, a page that docs/index.md lacks, or anything loaded from the network fails it.
site: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[site]"
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir build/doctrees . build/site

picture: $(INSTALLED)
	$(BIN)/python docs/images/draw.py

# Choose rows with: make bench ROWS="day start"
bench: compile
	$(BIN)/python benchmarks/run.py $(ROWS)

$(INSTALLED): pyproject.toml
	@test -x $(BIN)/pip || test -n "$(PYTHON)" || { echo "Python 3.11 or newer is needed. Name it with PYTHON=..."; exit 1; }
	test -x $(BIN)/pip || "$(PYTHON)" -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
