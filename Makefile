# QGIS's own Python, which need not be the python3 on the path.
export QGIS_PYTHON ?= /usr/bin/python3
export PYTHONDONTWRITEBYTECODE = 1
PYTHON = .venv/bin/python

.PHONY: demo test zip lint bench docs pictures i18n tools

demo:
	@bash dev/setup.sh demo
	$(QGIS_PYTHON) dev/demo.py build/demo

test: tools
	$(PYTHON) -m pytest

zip:
	@python3 dev/package.py dist/kernel_density.zip

lint: tools
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	@# mypy names a package after its folder, so show it the checkout under the import name.
	@mkdir -p build/typed && ln -sfn ../.. build/typed/kernel_density
	cd build/typed && ../../$(PYTHON) -m mypy --config-file ../../pyproject.toml \
		$(addprefix kernel_density/,__init__.py kde_plugin.py algorithms core); \
		status=$$?; rm kernel_density; exit $$status
	$(PYTHON) -m bandit --quiet --recursive __init__.py kde_plugin.py algorithms core

# CASES picks cases by part of their name, as in: make bench CASES="town arrays"
bench: tools
	@PYTHONPATH=dev:tests $(PYTHON) -m bench $(CASES)

docs: pictures
	$(PYTHON) dev/reference.py

pictures: tools
	$(PYTHON) dev/pictures.py

i18n: tools
	$(PYTHON) dev/catalogue.py

tools:
	@bash dev/setup.sh test
