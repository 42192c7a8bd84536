PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint browser docs constraints

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("medcurate needs Python 3.11 or later. Name one: make PYTHON=python3.11 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing into .venv; the first time takes a few minutes."
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[server,ray,dev]'
	@# Compiled here on all cores, where pip would use one. Some packages ship files that are not meant to compile.
	$(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib store curate train ui || true
	touch $@

demo: install
	$(BIN)/medcurate demo

test: lint browser
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

# mypy and import-linter know the package by its folder's name, which a link supplies.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/src && ln -sfn ../.. .venv/src/medcurate
	cd .venv/src && ../bin/mypy --config-file medcurate/pyproject.toml --package medcurate
	cd .venv/src && ../bin/lint-imports medcurate/pyproject.toml --no-cache

# The review and report tests drive Chromium: the one on PATH, else Debian's, else Playwright's own.
browser: install
	command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| { [ "$$(id -u)" = 0 ] && [ -f /etc/debian_version ] && apt-get update -qq && apt-get install -y -qq chromium; } \
		|| $(BIN)/playwright install chromium

docs: install
	$(BIN)/python -m medcurate.ui.reference docs/reference
	$(BIN)/python tests/support/interface.py

constraints: install
	{ echo "# The versions that the tests run on. 'make constraints' writes this file."; \
	  $(BIN)/pip freeze --exclude-editable | sed 's/+cpu$$//'; } > constraints.txt
