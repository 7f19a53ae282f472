# Everything is installed into .venv, with the newest Python found, or: make run PYTHON=python3.12
PYTHON ?= $(shell .ci/find-python newest)
VENV ?= .venv
BIN := $(VENV)/bin

# The explorer and the tests start many processes, and each would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint test-hosts test-install pictures

run: $(VENV)/.installed
	$(BIN)/toda-explorer --show $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/mypy

test-hosts: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m host $(ARGS)

test-install: $(VENV)/.installed-dev
	$(BIN)/python -m pytest tests/test_install.py -m install $(ARGS)

pictures: $(VENV)/.installed-dev
	$(BIN)/python docs/make_pictures.py

$(BIN)/pip:
	@python="$(PYTHON)" && test -n "$$python" && \
	"$$python" -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or newer is needed")' && \
	echo "Making $(VENV) with $$python" && "$$python" -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --no-compile -e '.[dev]'
	touch $@ $(VENV)/.installed
