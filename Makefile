PYTHON ?= python3
CORES ?= 4
BIN := .venv/bin
READY := .venv/.ready
READY_TO_TEST := .venv/.ready-to-test
READY_TO_DEVELOP := .venv/.ready-to-develop
# Python compiles the few modules that are used as it imports them. If it may not keep them, pip compiles them all.
INSTALL := $(BIN)/python -m pip install --quiet $(if $(PYTHONDONTWRITEBYTECODE),,--no-compile)
export PATH := $(CURDIR)/$(BIN):$(PATH)
# The matrices here are tiny, and BLAS's idle threads would spin on cores that other jobs need.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: study kernels test test-extended test-long test-cluster lint docs benchmark published republished pins

study: $(READY)
	$(BIN)/adjoint-dsmc run --progress --cores $(CORES) $(ARGS)

$(READY): pyproject.toml envs/requirements.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) -r envs/requirements.txt
	$(INSTALL) --no-deps --editable .
	touch $@

$(READY_TO_TEST): $(READY) envs/requirements-test.txt
	$(INSTALL) -r envs/requirements-test.txt
	touch $@

# The linters, the manual's tools, JAX and PyTorch.
# PyPI's PyTorch for Linux brings several GB of CUDA. A build for the CPU that is already in .venv is kept.
$(READY_TO_DEVELOP): $(READY_TO_TEST) envs/requirements-dev.txt
	$(INSTALL) -r envs/requirements-dev.txt torch==2.13.0
	touch $@

# The library's and a domain's. Otherwise each process of the tests would compile them for itself.
kernels: $(READY)
	$(BIN)/python -c 'import gc; gc.set_threshold(50_000); import adjoint_dsmc._public, adjoint_dsmc.study.kernels as kernels; kernels.load_domain_kernels()'

# Every test without a marker. pyproject.toml explains the three markers, each of which has a target below.
test: $(READY_TO_TEST) kernels
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

test-extended: $(READY_TO_DEVELOP)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup -m 'extended and not long'

test-long: $(READY_TO_DEVELOP)
	$(BIN)/python -m pytest --numprocesses 2 -m long $(ARGS)

test-cluster: $(READY_TO_TEST)
	$(BIN)/python -m pytest --numprocesses 2 -m cluster

lint: $(READY_TO_DEVELOP)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: $(READY_TO_DEVELOP)
	$(BIN)/mkdocs build --config-file docs/site/mkdocs.yml

# Needs Graphviz.
docs/rules.svg: Snakefile $(wildcard workflow/rules/*.smk) | $(READY)
	$(BIN)/snakemake --rulegraph --forceall --configfile config/quick.yaml > $@.dot
	dot -Tsvg -Grankdir=LR -Gnodesep=0.08 -Nheight=0.25 $@.dot > $@
	rm $@.dot

benchmark: $(READY_TO_DEVELOP)
	$(BIN)/python workflow/benchmarks/main.py $(ARGS)

published: $(READY)
	$(BIN)/adjoint-dsmc run --progress --cores $(CORES) all publish --configfile config/published.yaml $(ARGS)

# The same, but the paper's stages keep their stored summaries.
ANEW := kernels domain_kernels flow flow_adjoint flow_cost flows_summary fit fits_summary application_flow \
  application_adjoint shape_cost applications_summary design designs_summary report publish all
republished: $(READY)
	$(BIN)/python -m adjoint_dsmc.study.report.redraw results/published results/full
	$(BIN)/adjoint-dsmc run --progress --cores $(CORES) all publish --configfile config/published.yaml --allowed-rules $(ANEW)

# Needs uv. The pins hold for every supported Python and platform.
PIN := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(PIN) --output-file envs/requirements.txt
	$(PIN) --extra test --constraint envs/requirements.txt | grep -vxFf envs/requirements.txt > envs/requirements-test.txt
	$(PIN) --extra dev --extra jax --constraint envs/requirements.txt --constraint envs/requirements-test.txt \
	  | grep -vxF -f envs/requirements.txt -f envs/requirements-test.txt > envs/requirements-dev.txt
	{ printf 'name: adjoint-dsmc\nchannels: [conda-forge]\ndependencies:\n  - python >=3.11,<3.14\n  - pip\n  - pip:\n'; \
	  sed 's/.*/      - "&"/' envs/requirements.txt; } > envs/environment.yaml
