# Needs only make and Python 3.11 or later. To choose the interpreter: make PYTHON=python3.12
VENV ?= .venv
PORT ?= 8000
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)

.PHONY: demo test precompile lint messages install constraints

demo: $(VENV)/.installed
	AUTONOMY_DATA_DIR=demo-data DATABASE_URL= REDIS_URL= AUTONOMY_S3_BUCKET= AUTONOMY_URL= EMAIL_URL= \
		$(VENV)/bin/autonomy serve --demo --port $(PORT) $(ARGS)

test: install
	$(VENV)/bin/pytest --numprocesses=auto --maxprocesses=4 --dist=loadgroup $(ARGS)

precompile: install
	$(VENV)/bin/python -c 'from analysis.commands.precompile import precompile; precompile()'

lint: install
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/lint-imports --cache-dir .mypy_cache/imports
	AUTONOMY_DATA_DIR=.mypy_cache/data $(VENV)/bin/mypy

messages: install
	$(VENV)/bin/python -m tests.catalogues $(ARGS)

install: $(VENV)/.installed-dev

$(VENV)/pyvenv.cfg:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later was not found: make PYTHON=/path/to/python3"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.installed: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(VENV)/bin/python -m pip install --quiet --constraint constraints.txt --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(VENV)/bin/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@touch $@ $(VENV)/.installed

# Pins the newest releases that pyproject.toml allows. Run it with the oldest supported Python.
constraints:
	folder=$$(mktemp -d) && $(PYTHON) -m venv $$folder && $$folder/bin/pip install --quiet --editable '.[dev]' && \
		$$folder/bin/pip freeze --exclude-editable > constraints.txt && rm -r $$folder
