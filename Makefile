# Written for GNU Make 3.81 and BSD tools, which is what macOS has.

IS_RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11; do $$p $(IS_RECENT) 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
PEERS := .venv-peers
BIN := $(VENV)/bin
RSCHED := $(BIN)/rsched
# The newest llvmlite has no wheel for Intel Macs, and building it takes LLVM.
INSTALL := -m pip install --quiet --prefer-binary
READINGS := pm,pr,pr-pseudocode,pre,pre-pseudocode
PAPER_FILES := paper-published paper-markdown paper-latex paper-times paper-instances
BEYOND := --results results/beyond --out results/beyond
SHOPS := --results results/shops --out results/shops
SENSITIVITY := --results results/sensitivity --out results/sensitivity
TRUE_REGRET := 1 2 3 4 --objective regret -a pm,pr,pre,exact $(BEYOND)

.PHONY: help install paper smoke beyond study shops sensitivity test oldest lint wheel bench clean $(PAPER_FILES)

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-11s %s\n", $$1, $$2 }' Makefile

install: $(VENV)/.core ## Install rsched into .venv; the other targets do so by themselves

paper: install ## Reproduce Tables 1-6 under results/paper
	$(RSCHED) solve configs/paper.yaml
	@$(MAKE) --no-print-directory -j 4 $(PAPER_FILES)
	@echo "Tables 1-6 are in results/paper. They are compared with the published ones in published.md and table5-published.md"

# These go side by side, as each spends most of its time starting.
paper-instances:
	$(RSCHED) generate configs/paper.yaml
paper-markdown paper-latex:
	$(RSCHED) table --out results/paper --format $(@:paper-%=%)
paper-published:
	$(RSCHED) table agreement 1 2 3 4 -a $(READINGS) --published > results/paper/published.md
	(echo; $(RSCHED) table 6 --published) >> results/paper/published.md
paper-times:
	$(RSCHED) table 5 -a $(READINGS) --published > results/paper/table5-published.md

smoke: install ## Run every algorithm on a few small cells
	$(RSCHED) solve configs/smoke.yaml --force
	$(RSCHED) table summary --results results/smoke

beyond: install ## Set search, exact and the baselines beside the paper's rules, with checked proofs, under results/beyond
	$(RSCHED) solve configs/beyond.yaml
	$(RSCHED) table summary grid $(BEYOND)
	$(RSCHED) table $(TRUE_REGRET)
	$(RSCHED) table $(TRUE_REGRET) --format latex
	@cat results/beyond/summary.md

study: install ## Run 30 replications, and write tables and figures under results/study
	$(RSCHED) solve configs/study.yaml
	$(RSCHED) table 1 2 3 4 5 -a $(READINGS) --published --results results/study --out results/study
	$(RSCHED) table 6 summary claims agreement --published --results results/study --out results/study
	$(RSCHED) plot -a $(READINGS) --published --results results/study
	@cat results/study/agreement.md results/study/claims.md

shops: install ## Run the paper's rules, the baselines and exact on six families of shop, under results/shops
	$(RSCHED) solve configs/shops.yaml
	$(RSCHED) table summary grid $(SHOPS)
	$(RSCHED) table summary --objective regret --against exact --results results/shops > results/shops/robustness.md
	$(RSCHED) table summary --objective regret --against exact --measure mean_makespan $(SHOPS)
	$(RSCHED) table summary --objective regret --against exact --measure mean_flow $(SHOPS)
	$(RSCHED) plot --objective regret $(SHOPS)
	@cat results/shops/robustness.md

sensitivity: install ## Test the findings under four readings of the paper's intervals, and over their width
	$(RSCHED) solve configs/sensitivity.yaml
	$(RSCHED) table summary agreement --objective relaxed --results results/sensitivity > results/sensitivity/readings.md
	$(RSCHED) table summary grid --objective regret --against exact --results results/sensitivity > results/sensitivity/widths.md
	$(RSCHED) plot --x intervals $(SENSITIVITY)
	$(RSCHED) plot --x widen $(SENSITIVITY)
	@echo "The tables are readings.md and widths.md, in results/sensitivity"

# The tests start hundreds of processes. Bytecode is made first, as Python may be set to write none by itself.
test: $(VENV)/.dev ## Run the tests
	$(BIN)/python -m compileall -q rsched
	$(BIN)/python -c 'import rsched.shop.run as run; run.prepare_planning()'
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 8 --dist worksteal

oldest: ## Run the tests on the oldest dependencies that pyproject.toml allows; needs Python 3.11
	bash .ci/check-oldest

lint: $(VENV)/.dev ## Run ruff, and mypy as for Linux and for macOS
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --platform linux
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

wheel: $(VENV)/.dev ## Build the wheel, and reproduce the tables with it outside the checkout
	rm -rf dist
	$(BIN)/python -m build --outdir dist
	PYTHON=$(BIN)/python bash .ci/check-install dist/*.whl

bench: $(VENV)/.dev $(PEERS)/.done ## Guard against regressions, and measure beside peers; ONLY=parts, PUBLIC=folder
	$(BIN)/python -m tests.bench --peers $(PEERS)/bin/python $(if $(PUBLIC),--public "$(PUBLIC)") $(ONLY)

clean: ## Remove environments, caches and generated instances; stored runs stay
	rm -rf $(VENV) $(PEERS) dist .mypy_cache .pytest_cache .ruff_cache
	find rsched tests -name __pycache__ -prune -exec rm -rf {} +
	find instances -name 'ds[12]-m*-n*.csv' ! -name 'ds[12]-m20-n500.csv' -delete

$(BIN)/python $(PEERS)/bin/python:
	@test -n "$(PYTHON)" || { echo "rsched needs Python 3.11 or later; name one with PYTHON=..."; exit 1; }
	$(PYTHON) -m venv $(@:/bin/python=)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) --editable '.[cluster,dev]'
	@touch $(VENV)/.core $@

$(PEERS)/.done: tests/bench/peers.txt | $(PEERS)/bin/python
	$(PEERS)/bin/python $(INSTALL) -r $<
	@touch $@
