PYTHON ?= python3
SECONDS ?= 600
SEED ?= $(shell date +%s)
BIN := .venv/bin
INSTALLED := .venv/.installed
DEV_INSTALLED := .venv/.dev-installed
TOP_LEVEL := .ci .gitattributes .gitignore MANIFEST.in Makefile README.md benchmarks \
	building docs dppsz_cli pyproject.toml tests

.PHONY: demo quick test test-install test-arm wheel fuzz lint layout bench clean

demo: $(INSTALLED)
	$(BIN)/dppsz generate planted -k 3 -n 50 --seed 1 > .venv/demo.cnf
	$(BIN)/dppsz solve .venv/demo.cnf; test $$? -eq 10

quick: $(DEV_INSTALLED)
	$(BIN)/dppsz warmup
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not (slow or install or emulated)"

# Many tests wait for a signal or a cluster, so there are more workers than cores.
test: $(DEV_INSTALLED)
	$(BIN)/dppsz warmup
	NUMBA_BOUNDSCHECK=1 $(BIN)/dppsz warmup & \
	$(BIN)/pytest -q -n 3 --dist worksteal -m "not (kernels or install or emulated)"; \
	tests=$$?; wait $$! && exit $$tests
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q -n 2 --dist worksteal -m kernels

test-install: $(DEV_INSTALLED)
	$(BIN)/pytest -q -n 2 -m install $(ARGS)

test-arm: $(DEV_INSTALLED) build/arm/bin/emulated-python
	ARM_PYTHON=$(CURDIR)/build/arm/bin/emulated-python $(BIN)/pytest -q -m emulated

wheel: $(INSTALLED)
	DPPSZ_KERNELS=all $(BIN)/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .

fuzz: $(DEV_INSTALLED)
	FUZZ_SECONDS=$(SECONDS) NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q tests/fuzz/test_readers.py & \
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m tests.fuzz --seconds $(SECONDS) --seed $(SEED) $(ARGS); \
	cases=$$?; wait $$! && exit $$cases

lint: layout $(DEV_INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

layout:
	@if git ls-files --cached --others --exclude-standard | cut -d/ -f1 | sort -u \
		| grep -vxF $(addprefix -e ,$(TOP_LEVEL)); \
	then echo "These are not meant to be at the top level."; exit 1; fi

bench: $(DEV_INSTALLED)
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv build dist *.egg-info benchmarks/results

build/arm/bin/emulated-python: | $(INSTALLED)
	tests/arm-python.sh $(BIN)/pip $(CURDIR)/build/arm

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(DEV_INSTALLED): $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
