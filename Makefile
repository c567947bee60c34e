PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: demo test lint bench leaderboard

# A small sweep and its site, in demo/.
demo: .venv/.base
	$(BIN)/python tools/demo.py

test: .venv/.dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/ecgbench leaderboard check --allow-missing-plugins leaderboard/results

# Each kernel beside its peer. Needs real data.
bench: .venv/.bench
	$(BIN)/python benchmarks/run.py

# All of the project's own results in leaderboard/results, and the tables and figure made from them.
leaderboard: .venv/.dev
	$(BIN)/python tools/regenerate_leaderboard.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing ecgbench into .venv; the first time takes a few minutes."
	$(INSTALL) .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing ecgbench[$*] into .venv; the first time takes a few minutes."
	$(INSTALL) '.[$*]'
	@touch $@ .venv/.base
