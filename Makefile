PYTHON ?= python3
PORT ?= 8000
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: run test lint format kernels lock up

run: $(VENV)/.installed ## Install, and start the service on SQLite
	@$(BIN)/shopfront serve --port $(PORT)

test: kernels ## Install, and run the tests
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev ## Check style, types and the direction of imports
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix
	$(BIN)/ruff format

kernels: $(VENV)/.installed-dev ## Compile once, and not in each test process
	$(BIN)/python -c "from shopfront.solvers.solve import prepare; prepare()"

lock: ## Pin every dependency anew. Needs uv
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate \
		--quiet --output-file constraints.txt $(ARGS)

up: .env ## Start the whole stack in Docker. The first time, print its API key
	docker compose build
	@keys=$$(docker compose run --rm -T api keys list) && \
		{ [ -n "$$keys" ] || docker compose run --rm -T api keys create admin; }
	docker compose up --detach
	@echo "Shopfront is at http://localhost:8000/"

.env:
	umask 077 && echo "POSTGRES_PASSWORD=$$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')" > $@

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Shopfront needs Python 3.11 or later. Name one: make PYTHON=python3.12')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Shopfront into $(VENV) ..."
	@$(INSTALL) .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Shopfront and its development tools into $(VENV) ..."
	@$(INSTALL) '.[dev]'
	@touch $@ $(VENV)/.installed
