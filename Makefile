PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

WINDOWS_PYTHON ?= 3.12
BUNDLE ?= dist/nowcast-windows-python$(WINDOWS_PYTHON)

.PHONY: run test lint bundle plotly

run: .venv/installed-run
	$(BIN)/nowcast serve $(ARGS)

# In the order of the folders, the slow browser tests start first and no worker ends alone.
test: .venv/installed-test
	$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# pip judges "only on Windows" by the computer that it runs on, so those packages are named here.
bundle:
	$(PYTHON) -m pip download --quiet --dest "$(BUNDLE)" --only-binary :all: \
		--platform win_amd64 --python-version $(WINDOWS_PYTHON) . colorama tzdata
	$(PYTHON) -m pip wheel --quiet --no-deps --wheel-dir "$(BUNDLE)" .
	@echo "Copy $(BUNDLE) across. In it, run:"
	@echo "py -$(WINDOWS_PYTHON) -m pip install --no-index --find-links . nowcast-dashboard"

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e ".$(if $(filter run,$*),,[$*])"
	$(BIN)/python -m compileall -q nowcast_core nowcast_ui pages
	touch $@

# Rebuilds the charts' script, which is committed. Only this needs Node.js.
plotly:
	npm install --prefix build --ignore-scripts --no-save plotly.js@4.1.1 esbuild@0.28.2
	cp build/node_modules/plotly.js/LICENSE assets/plotly
	cd build && node_modules/.bin/esbuild --bundle --minify --target=es2020 --define:global=window \
		--loader:.css=empty < ../assets/plotly/entry.js > ../assets/plotly/plotly-cartesian.min.js
