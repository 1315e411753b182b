PYTHON ?= python3
PORT ?= $(or $(REJOINDER_PORT),8000)
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
TORCH := $(shell sed -n 's/^torch==//p' constraints.txt)

.PHONY: run install test lint soak format docs constraints

run: install
	$(BIN)/rejoinder ingest --if-empty --data-dir "$${REJOINDER_DATA_DIR:-data}" examples/documents
	$(BIN)/rejoinder serve --port $(PORT) --flows examples/flows --agents examples/agents --with-ui \
		--sample-question "How long do refunds take?"

install: .venv/.installed

# On Linux, PyPI's torch is a 3 GB CUDA build. Take the CPU one: from pip's own sources if they have it.
.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Rejoinder needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) install --quiet --upgrade pip
	if [ "$$(uname)" = Linux ]; then \
		$(PIP) install --quiet --no-deps "torch==$(TORCH)+cpu" 2>/dev/null || \
		$(PIP) install --no-deps "torch==$(TORCH)+cpu" --index-url https://download.pytorch.org/whl/cpu; \
	fi
	$(PIP) install --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q src
	touch $@

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

soak: install
	$(BIN)/pytest -m soak --timeout 3600 -rP

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff check --fix --select I .
	$(BIN)/ruff format .

docs: install
	$(BIN)/python -m tests.docs.reference

# Pins what is installed. To upgrade a package, upgrade it in .venv and run this.
constraints:
	{ echo "# The versions that are tested together. \`make constraints\` writes this file."; \
	  $(PIP) list --format freeze --exclude rejoinder --exclude pip | sed 's/+cpu$$//'; } > constraints.txt
