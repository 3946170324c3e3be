PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check
PIN = $(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --quiet \
	--no-annotate --custom-compile-command "make requirements" $(ARGS)
READY = $(VENV)/.ready
DEV = $(VENV)/.ready-to-develop

.PHONY: run test test-slow check check-front-end docs benchmark requirements

run: $(READY)
	$(BIN)/reciprocity serve $(ARGS)

test: $(DEV)
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not slow" $(ARGS)

# Many of these wait for a browser or a server, so three at a time keep two cores busy.
test-slow: $(DEV)
	$(BIN)/python -m pytest -n 3 --dist worksteal -m slow $(ARGS)

check: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# This target alone needs Node.js.
check-front-end:
	npm ci --prefix .ci/eslint --no-audit --no-fund --loglevel=error
	.ci/eslint/node_modules/.bin/eslint --config .ci/eslint/eslint.config.mjs \
		--max-warnings 0 --no-error-on-unmatched-pattern "rational_reciprocity/**/*.{js,mjs,vue}"

docs: $(DEV)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs $(ARGS)
	@echo "Open build/docs/index.html"

benchmark: $(DEV)
	$(INSTALL) -c requirements-dev.txt -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

# Each file serves every supported Python and system. ARGS=--upgrade moves to the newest versions.
requirements: $(DEV)
	$(PIN) -o requirements.txt
	$(PIN) --extra dev -c requirements.txt -o requirements-dev.txt

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("This is Python %d.%d; \
	3.11 or newer is needed. Name one, as in: make run PYTHON=python3.12" % sys.version_info[:2])'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing into $(VENV). This takes a minute or two, once."
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps -e .
	touch $@

$(DEV): $(READY) requirements-dev.txt
	@echo "Adding the tools for tests and docs to $(VENV)."
	$(INSTALL) -r requirements-dev.txt
	touch $@
