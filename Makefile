BIN := .venv/bin
# The review server holds pydantic to 2.9, which cannot be installed on Python 3.14 or on a free-threaded build.
CANDIDATES := $(if $(PYTHON),"$(PYTHON)",python3 python3.13 python3.12 python3.11 python)
SUITS := -c 'import ensurepip, sys, sysconfig; \
	sys.exit(not (3, 11) <= sys.version_info < (3, 14) or bool(sysconfig.get_config_var("Py_GIL_DISABLED")))' 2>/dev/null

.PHONY: venv install demo test lint browser docs constraints

install: .venv/installed

# Keeps a .venv that suits, and replaces one that another Python left.
venv:
	@test -x $(BIN)/pip && $(BIN)/python $(SUITS) && exit 0; \
	for python in $(CANDIDATES); do \
		if "$$python" $(SUITS); then \
			echo "Making .venv with $$("$$python" --version)."; \
			exec "$$python" -m venv --clear .venv; \
		fi; \
	done; \
	{ echo "The review server needs Python 3.11, 3.12 or 3.13, with its venv module. None of these suits:"; \
	  for python in $(CANDIDATES); do echo "  $$python: $$("$$python" --version 2>/dev/null || echo not found)"; done; \
	  echo "Install one, as with 'brew install python@3.13', 'uv python install 3.13' or 'apt install python3-venv'."; \
	  echo "If it is not on PATH, name it: make $(or $(GOAL),install) PYTHON=/path/to/python3.13"; } >&2; \
	exit 1

.venv/installed: pyproject.toml constraints.txt
	@$(MAKE) --no-print-directory venv GOAL="$(MAKECMDGOALS)"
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

# faiss is left free on macOS, where its newest release needs macOS 15.
constraints: install
	{ echo "# The versions that the tests run on. 'make constraints' writes this file."; \
	  $(BIN)/pip freeze --exclude-editable | sed -e 's/+cpu$$//' -e '/^faiss-cpu==/s/$$/; sys_platform != "darwin"/'; } \
	  > constraints.txt
