# Every target but zip sets itself up on Debian or Ubuntu, and none touches your QGIS profile.
PYTHON = $(CURDIR)/.venv/bin/python
PYTEST = $(PYTHON) -m pytest -n auto --maxprocesses 4 --dist worksteal
QGIS = 3.44

.PHONY: example test test-all coverage lint test-on-conda zip pictures bench study

example:
	@sh scripts/setup.sh example
	@$(PYTHON) -m ordinal_paths.examples.compare_models

test:
	@sh scripts/setup.sh test
	$(PYTEST) -m "not slow" $(ARGS)

test-all: test
	$(PYTEST) -m slow $(ARGS)

coverage:
	@sh scripts/setup.sh test
	$(PYTEST) --cov --cov-report=term --cov-report=html:build/coverage $(ARGS)

# mypy and import-linter name a package after its folder, so they see the checkout through a link.
lint:
	@sh scripts/setup.sh test
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	@links=$$(mktemp -d) && trap 'rm -r "$$links"' EXIT && cd "$$links" && \
	ln -s "$(CURDIR)" ordinal_paths && \
	PYTHONPATH="$(CURDIR)/.venv/stubs" $(PYTHON) -m mypy --config-file ordinal_paths/pyproject.toml -p ordinal_paths && \
	$(dir $(PYTHON))lint-imports --no-cache --no-logo ordinal_paths/pyproject.toml

# The core needs no QGIS, and the tests that call make would run the system's.
test-on-conda:
	sh scripts/test_on_conda.sh $(QGIS) --ignore=tests/core -k "not make and not small_study" $(ARGS)

zip:
	@python3 scripts/build_zip.py --email "$(EMAIL)" --repository "$(REPOSITORY)" \
		--tracker "$(TRACKER)" --homepage "$(HOMEPAGE)"

pictures:
	@sh scripts/setup.sh pictures
	@xvfb-run -a -s "-screen 0 1400x900x24" $(PYTHON) -m ordinal_paths.scripts.pictures

bench:
	@sh scripts/setup.sh bench
	@$(PYTHON) -m ordinal_paths.benchmarks $(ARGS)

study:
	@sh scripts/setup.sh example
	@$(PYTHON) -m ordinal_paths.scripts.study $(ARGS)
