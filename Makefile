PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# With UV_VERSION=<version>, that uv installs the packages. It takes a sixth of pip's time, but ignores pip's settings.
INSTALL := $(if $(UV_VERSION),$(BIN)/uv pip install --python $(BIN)/python,$(BIN)/pip install)

# The tests start hundreds of processes. Without bytecode, each would compile the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint kernels wheel-check windows windows-check floors-check lock api translations

demo: $(READY)
	$(BIN)/rotasquare solve examples/school/choices.csv --items examples/school/classes.csv \
		--rules examples/school/rules.csv -o demo-plan.xlsx -o demo-report.html

# Starting OpenBLAS's threads costs each of the tests' processes up to 0.2 s, and the cores are busy anyway.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Compiles once what each test process would otherwise compile for itself.
kernels: $(READY)
	$(BIN)/python -m tools.kernels

# Builds the wheel, and plans an example with it from outside the checkout.
wheel-check: $(READY)
	set -e; place=$$(mktemp -d); trap 'rm -rf "$$place"' EXIT; \
	$(BIN)/pip install --quiet --no-deps --target "$$place" .; \
	cd "$$place"; example=rotasquare/example_files/sightseeing/wishes.csv; \
	"$(CURDIR)/$(BIN)/python" -m rotasquare solve $$example -o plan.xlsx -o report.html >/dev/null

# Rewrites docs/api.md from the docstrings.
api: $(READY)
	$(BIN)/python -m tools.api

# Brings every catalogue up to date with the marked sentences. `make translations NEW=it` starts one.
translations: $(READY)
	$(BIN)/python -m tests.catalogues $(NEW)

# Builds dist/rotasquare-VERSION-windows.zip. Needs micromamba and uv.
windows:
	$(PYTHON) -m tools.windows.build

# Tests that zip under Wine. With TESTS=..., it runs only those tests there.
windows-check: $(READY)
	$(BIN)/python -m tools.windows.check $(TESTS)

# Runs the tests, or only TESTS, on the oldest versions that pyproject.toml allows. Needs uv.
floors-check:
	$(PYTHON) -m tools.floors $(or $(TESTS),--numprocesses auto --maxprocesses 4 --dist loadfile)

# Needs uv. Unlike uv.lock, this file holds no download addresses.
lock:
	uv pip compile --quiet --universal --generate-hashes --python-version 3.11 --extra dev \
		--custom-compile-command "make lock" --output-file requirements.lock pyproject.toml

$(READY): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(if $(UV_VERSION),$(BIN)/pip install --quiet uv==$(UV_VERSION))
	$(INSTALL) --quiet --require-hashes -r requirements.lock
	$(INSTALL) --quiet --no-deps --editable .
	touch $@
