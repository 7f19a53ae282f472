# Everything is installed into .venv, with the newest Python found, or: make run PYTHON=python3.12
PYTHON ?= $(shell .ci/find-python newest)
VENV ?= .venv
BIN := $(VENV)/bin

# The explorer and the tests start many processes, and each would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint docs test-hosts test-install pictures

run: $(VENV)/.installed
	$(BIN)/toda-explorer --show $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/mypy

# A warning, such as a broken link, fails the build. The site is build/docs/index.html.
docs: $(VENV)/.installed-docs
	rm -rf build/docs docs/examples docs/reference  # all generated
	$(BIN)/sphinx-build --fail-on-warning --quiet docs build/docs
	@echo "The manual is in build/docs/index.html"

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

$(VENV)/.installed-docs: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --no-compile -e '.[docs]'
	touch $@ $(VENV)/.installed
