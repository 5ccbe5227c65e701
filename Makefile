PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= .venv-lowest
UNPINNED ?= none
READY := .venv/.ready

.PHONY: compare replay benchmark test test-slow test-lowest test-slurm lint docs notebooks reference install lock

compare: $(READY)
	$(BIN)/egmbench compare $(ARGS)

replay: $(READY)
	$(BIN)/egmbench replay $(ARGS)

# Every method on every public database, each fitted on the others. Without DATA, the databases are
# downloaded. With DATA=FOLDER, those of them that have a folder there are read.
DATABASES := vfdb mitdb svdb cudb cinc2015
METHODS := cwa,bam,klt,lwt_roc,packets_ffnn,wavelet_svm,haar_match,sparse_template,sparse_match,implant
PRESENT = $(notdir $(wildcard $(addprefix $(DATA)/,$(DATABASES))))
comma := ,
ON_DISK = "dataset.root=$(DATA)" "dataset.members=[$(subst $() ,$(comma),$(PRESENT))]"
benchmark: $(READY)
	$(BIN)/egmbench replay -m dataset=pooled protocol.folds=database therapy.vt_bpm=130,150,188 \
		"methods=[$(METHODS)]" output_dir=results/local/benchmark $(if $(DATA),$(ON_DISK)) $(ARGS)

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile -m 'not slow and not slurm' $(ARGS)

test-slow: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile -m slow $(ARGS)

# The tests on the lowest version that pyproject.toml allows of each library, in a venv of its own.
# UNPINNED=torch keeps the one that is there already, such as a CPU build.
test-lowest:
	test -x $(LOWEST)/bin/pip || $(PYTHON) -m venv $(LOWEST)
	grep -oE '"[a-z0-9-]+>=[0-9.]+' pyproject.toml | sed 's/"//; s/>=/==/' \
		| grep -vE '^($(UNPINNED))==' > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install -qq -c $(LOWEST)/constraints.txt -e '.[device,slurm,dev]'
	$(LOWEST)/bin/pytest -n 2 --dist loadfile $(ARGS)

# Starts and stops Slurm's daemons and an MLflow server, all on loopback.
test-slurm: $(READY)
	$(BIN)/pytest -m slurm tests/experiment/running/test_slurm.py

# Any warning fails the build. The notebooks are run, so that the site shows their outputs.
docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir .doctrees docs site
	@rm -rf jupyter_execute
	@echo "Open site/index.html"

notebooks: $(READY)
	$(BIN)/pip install -qq -c requirements.lock jupyterlab
	$(BIN)/jupyter lab --ip 127.0.0.1 notebooks

reference: $(READY)
	results/reference/update.sh $(or $(DATA),../shared/data)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info[:2] <= (3, 13) else \
		"egmbench needs Python 3.11 to 3.13. Name one: make PYTHON=python3.12")'
	@echo "Installing into .venv. The first time, this takes a few minutes."
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/pip install -qq -r requirements.lock
	@$(BIN)/pip install -qq --no-deps --no-build-isolation -e .
	@touch $@

# Needs uv. Torch's GPU libraries are left for torch to pin, so that a CPU build goes without them.
lock:
	echo 'torch==2.13.0' | uv pip compile pyproject.toml --constraint - --universal \
		--extra device --extra slurm --extra docs --extra dev \
		--python-version 3.11 --fork-strategy fewest --no-annotate --no-header --quiet \
		| grep -vE '^(nvidia-|cuda-|triton)' > requirements.lock.new
	mv requirements.lock.new requirements.lock
