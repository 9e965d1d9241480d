PYTHON ?= python3
CORES ?= 4
BIN := .venv/bin
READY := .venv/.ready
READY_TO_TEST := .venv/.ready-to-test
export PATH := $(CURDIR)/$(BIN):$(PATH)
# The matrices here are tiny, and BLAS's idle threads would spin on cores that other jobs need.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: study test test-long test-cluster lint docs benchmark published pins

study: $(READY)
	$(BIN)/adjoint-dsmc run --progress --cores $(CORES) $(ARGS)

$(READY): pyproject.toml envs/requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

# PyPI's PyTorch for Linux brings several GB of CUDA. A build for the CPU that is already in .venv is kept.
$(READY_TO_TEST): $(READY) envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r envs/requirements-dev.txt torch==2.13.0
	touch $@

test: $(READY_TO_TEST)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

test-long: $(READY_TO_TEST)
	$(BIN)/python -m pytest --numprocesses 2 -m long $(ARGS)

test-cluster: $(READY_TO_TEST)
	$(BIN)/python -m pytest --numprocesses 2 -m cluster

lint: $(READY_TO_TEST)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: $(READY_TO_TEST)
	$(BIN)/mkdocs build --config-file docs/site/mkdocs.yml

docs/rules.svg: Snakefile $(wildcard workflow/rules/*.smk) | $(READY)
	$(BIN)/snakemake --rulegraph --forceall > $@.dot
	dot -Tsvg -Grankdir=LR -Gnodesep=0.08 -Nheight=0.25 $@.dot > $@
	rm $@.dot

benchmark: $(READY_TO_TEST)
	$(BIN)/python workflow/benchmarks/main.py $(ARGS)

published: $(READY)
	$(BIN)/adjoint-dsmc run --progress --cores $(CORES) all publish --configfile config/published.yaml $(ARGS)

# Needs uv. The pins hold for every supported Python and platform.
PIN := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(PIN) --output-file envs/requirements.txt
	$(PIN) --extra dev --extra jax --constraint envs/requirements.txt | grep -vxFf envs/requirements.txt > envs/requirements-dev.txt
	{ printf 'name: adjoint-dsmc\nchannels: [conda-forge]\ndependencies:\n  - python >=3.11,<3.14\n  - pip\n  - pip:\n'; \
	  sed 's/.*/      - "&"/' envs/requirements.txt; } > envs/environment.yaml
