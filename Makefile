# `make help` lists the targets.

BUSLANE := target/release/buslane
RESULTS := data/results
PAPER := $(RESULTS)/paper-5x5 $(RESULTS)/paper-7x7
PYTHON ?= python3
# Where `make data` puts the public data sets, and where tests and benchmarks read them.
export BUSLANE_DATA ?= data/public
# A folder with the cities' files, for the benchmarks.
CITY ?= $(BUSLANE_DATA)
# SUMO's scenario of Bologna's Acosta district, for `validate`. Ingolstadt and Hamburg lie beside it.
BOLOGNA ?= $(BUSLANE_DATA)/sumo/bologna-acosta
# A folder with Salt Lake City's files, for `bench-observed`.
SALT_LAKE ?= $(BUSLANE_DATA)/salt-lake
# What `suite` and `bench-optimisers` install the Python package from: this folder, or a wheel.
PACKAGE ?= .
# The half of the optimisers' suite that `suite` runs: test or tuning.
HALF ?= test
# For each fuzz target.
FUZZ_SECONDS ?= 100

.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: help build install wheel dist docs data test test-data test-sumo test-slurm test-features test-tutorials lint fuzz \
	demo town study paper readings check check-quick \
	paper-readings recommended suite linkage sweep validate validate-plans bench bench-plans bench-city bench-scaling bench-zoning bench-observed bench-optimisers clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-17s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

build: ## Build target/release/buslane
	cargo build --release --locked

install: ## Put buslane in ~/.cargo/bin
	cargo install --locked --path .

wheel: ## Build a wheel for this machine into dist
	$(PYTHON) -m pip wheel --no-deps --wheel-dir dist .

dist: .venv-dist/installed ## Build the wheel and the packed command of a release into dist
	.venv-dist/bin/python packaging/dist.py

docs: .venv-docs/installed ## Build the manual as a web site, into site
	.venv-docs/bin/sphinx-build --quiet --fail-on-warning --conf-dir docs/site --doctree-dir target/doctrees . site

data: ## Fetch the public data sets that test-data and the benchmarks read
	$(PYTHON) data/fetch.py "$(BUSLANE_DATA)"

test: ## Run the tests, with assertions and bounds checks on
	cargo test --locked
	@printf '%s\n' '' \
		'The tests passed. These checks need more than Rust, so they were NOT run:' \
		'  importing real cities     make data test-data' \
		'  comparing with SUMO       pip install eclipse-sumo, then make test-sumo' \
		'  submitting jobs           make test-slurm, on a machine with Slurm' \
		'  tutorials and examples    make test-tutorials' \
		'  the Python package        .ci/run, which also runs all that it can of the above'

test-data: ## Run the tests on the public data sets, after make data
	cargo test --locked --test cli -- --ignored public_data --skip salt_lake
	@if [ -e "$(BUSLANE_DATA)/salt-lake/counts.csv" ]; then \
		cargo test --locked --test cli -- --ignored salt_lake; \
	else \
		echo "NOT run: The fit of Salt Lake City. make data cannot fetch its tables; see docs/data.md."; \
	fi

test-sumo: ## Run the tests that need SUMO on the PATH
	cargo test --locked --test cli -- --ignored in_sumo

test-slurm: ## Run the tests that submit jobs; the nodes must share this machine's temporary folder
	cargo test --locked --test cli -- --ignored slurm

test-tutorials: dist ## Follow the tutorials and run the examples, from the wheel alone
	$(PYTHON) tests/tutorials.py "$$(ls -t dist/*.whl | head -n 1)"

test-features: ## Run the tests without the reports, and without the command
	cargo test --locked --no-default-features --features cli
	cargo test --locked --no-default-features

lint: ## Check the format and run clippy
	cargo fmt --check --all
	cargo clippy --locked --all-targets --workspace -- -D warnings
	cargo clippy --locked --all-targets --no-default-features --features cli -- -D warnings
	cargo clippy --locked --all-targets --no-default-features -- -D warnings

fuzz: ## Fuzz each parser and the simulator, with overflow checks and assertions on; needs cargo-fuzz
	cp Cargo.lock fuzz/
	cp fuzz/package.toml fuzz/Cargo.toml
	while read target seed; do \
		mkdir -p fuzz/corpus/$$target && \
		find $$seed -type f -exec tail -v -n +1 {} + > fuzz/corpus/$$target/seed && \
		cargo fuzz run --sanitizer none --debug-assertions --codegen-units 16 $$target -- \
			-max_total_time=$(FUZZ_SECONDS) -timeout=20 < /dev/null || exit 1; \
	done < fuzz/seeds.txt

demo: build ## Run a short study of the paper's four algorithms, and print its tables
	$(BUSLANE) run experiments/demo.yaml
	$(BUSLANE) report $(RESULTS)/demo

town: build ## Choose lanes for the invented town of data/town
	$(BUSLANE) run data/town/experiment.yaml
	$(BUSLANE) report $(RESULTS)/town

study: build ## Run and report your own study: make study MANIFEST=my.yaml
	@test -n "$$MANIFEST" || { echo "name the manifest: make study MANIFEST=my.yaml" >&2; exit 2; }
	name=$$(basename "$${MANIFEST%.*}") && \
	$(BUSLANE) run "$$MANIFEST" --out "$(RESULTS)/$$name" && \
	$(BUSLANE) report "$(RESULTS)/$$name"

paper: readings ## Reproduce the paper, into reports/paper
	$(BUSLANE) run experiments/paper-5x5.yaml
	$(BUSLANE) run experiments/paper-7x7.yaml
	$(BUSLANE) report $(PAPER) --against data/published.csv --out reports/paper

readings: build ## Compare the readings of the paper's model, into reports/readings
	$(BUSLANE) run experiments/readings.yaml
	$(BUSLANE) report $(RESULTS)/readings

paper-readings: build ## Compare the paper's four algorithms under three other readings, into reports/paper-readings
	$(BUSLANE) run experiments/paper-readings.yaml
	$(BUSLANE) report $(RESULTS)/paper-readings

check: paper ## Check the paper's 158 numbers and 12 claims against ours
	$(BUSLANE) check $(PAPER) --against data/published.csv

check-quick: build ## Check a small pinned part of the paper's study, in seconds
	$(BUSLANE) run experiments/quick.yaml
	$(BUSLANE) check $(RESULTS)/quick --against data/quick.csv

recommended: build ## Run the recommended optimiser on the paper's grids, into reports/recommended
	$(BUSLANE) run experiments/recommended-5x5.yaml
	$(BUSLANE) run experiments/recommended-7x7.yaml
	$(BUSLANE) report $(RESULTS)/recommended-5x5 $(RESULTS)/recommended-7x7 --out reports/recommended

suite: build .venv-optimisers/installed ## Compare seven optimisers on six scenarios, into reports/suite: make suite CITY=folder
	$(BUSLANE) import --tntp "$(CITY)/tntp/sioux-falls" --lines experiments/suite/sioux-falls-lines.csv \
		--out $(RESULTS)/sioux-falls --force
	.venv-optimisers/bin/pip install --quiet --force-reinstall --no-deps "$(PACKAGE)"
	.venv-optimisers/bin/python benches/suite.py $(RESULTS)/suite/$(HALF) experiments/suite/$(HALF)/*.yaml
	$(BUSLANE) report $(RESULTS)/suite/$(HALF)/* --out reports/suite

linkage: build ## Test where learning linkage pays, into reports/linkage
	$(BUSLANE) run experiments/linkage.yaml
	$(BUSLANE) report $(RESULTS)/linkage

sweep: build ## Find where lanes belong as demand grows, into reports/demand-sweep
	$(BUSLANE) run experiments/demand-sweep.yaml
	$(BUSLANE) report $(RESULTS)/demand-sweep

validate: build .venv-validate/installed ## Compare with SUMO on three cities and the town: make validate BOLOGNA=folder
	.venv-validate/bin/python benches/validate.py $(BUSLANE) "$(BOLOGNA)" $(RESULTS)/validation \
		reports/validation/comparison.md

validate-plans: build .venv-validate/installed ## Try the treatments and three plans in SUMO: make validate-plans CITY=folder
	.venv-validate/bin/python benches/plans_in_sumo.py $(BUSLANE) "$(CITY)" $(RESULTS)/plans-in-sumo \
		reports/validation/plans.md

bench-plans: build .venv-validate/installed ## Try the plans of Porto and Salt Lake City on other zones: make bench-plans CITY=folder
	.venv-validate/bin/python benches/plans.py $(BUSLANE) "$(CITY)" $(RESULTS)/plans

bench-zoning: build .venv-validate/installed ## Rank Porto Alegre's lanes under three zonings: make bench-zoning CITY=folder
	.venv-validate/bin/python benches/zoning.py $(BUSLANE) "$(CITY)"

bench-observed: build .venv-validate/installed ## Check the fit of Salt Lake City: make bench-observed SALT_LAKE=folder
	.venv-validate/bin/python benches/observed.py $(BUSLANE) "$(SALT_LAKE)"

bench-optimisers: build .venv-optimisers/installed ## Compare the recommended optimiser with pymoo and gomea
	$(BUSLANE) run experiments/recommended-7x7.yaml
	.venv-optimisers/bin/pip install --quiet --force-reinstall --no-deps "$(PACKAGE)"
	.venv-optimisers/bin/python benches/optimisers.py experiments/recommended-7x7.yaml $(RESULTS)/recommended-7x7

bench: build .venv-speed/installed ## Time the grid beside UXsim, UNsim and SUMO, and Porto Alegre beside SUMO: make bench CITY=folder
	.venv-speed/bin/python benches/speed.py $(BUSLANE)
	.venv-speed/bin/python benches/city_in_sumo.py $(BUSLANE) "$(CITY)"

bench-city: build .venv-validate/installed ## Time three cities, two from import to report: make bench-city CITY=folder
	.venv-validate/bin/python benches/city.py $(BUSLANE) "$(CITY)" $(OLDER)

bench-scaling: build .venv-speed/installed ## Measure how time and memory grow with size, threads and cells
	.venv-speed/bin/python benches/scaling.py $(BUSLANE)

define make-venv
$(PYTHON) -m venv $(@D)
$(@D)/bin/pip install --quiet --requirement $<
touch $@
endef

.venv-dist/installed: packaging/requirements.txt
	$(make-venv)

.venv-docs/installed: docs/site/requirements.txt
	$(make-venv)

.venv-%/installed: benches/requirements-%.txt
	$(make-venv)

clean: ## Remove the build and the virtual environments; results stay
	cargo clean
	rm -rf .venv-*
