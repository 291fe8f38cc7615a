# QGIS's own Python, which need not be the python3 on the path.
export QGIS_PYTHON ?= /usr/bin/python3
export PYTHONDONTWRITEBYTECODE = 1
PYTHON = .venv/bin/python
SOURCE = __init__.py kde_plugin.py algorithms core gui

.PHONY: demo test zip lint bench study mutate docs pictures i18n tools

demo:
	@bash dev/setup.sh demo
	$(QGIS_PYTHON) dev/demo.py build/demo

# Large arrays reuse freed memory, as faulting in new pages would take a fifth of the time.
MALLOC = glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432:glibc.malloc.trim_threshold=268435456
test mutate: export GLIBC_TUNABLES = $(MALLOC)

# A file's tests stay together, since they share their runs. Some only wait, for QGIS Desktop or a
# cluster, so there are three workers even on two cores. Their child processes reuse the bytecode.
test: tools
	OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(PYTHON) -m pytest \
		-n 3 --dist=loadfile --no-loadscope-reorder $(TESTS)

zip:
	@python3 dev/package.py dist/kernel_density.zip

lint: tools
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	@# These two name a package after its folder, so give them the source under the import name.
	@copy=$$(mktemp -d) && mkdir $$copy/kernel_density && cp -r $(SOURCE) $$copy/kernel_density && \
		$(PYTHON) -m mypy --python-executable .venv/types/bin/python $$copy/kernel_density && \
		PYTHONPATH=$$copy .venv/bin/lint-imports --no-cache --no-logo; \
		status=$$?; rm -r $$copy; exit $$status
	$(PYTHON) -m bandit --quiet --recursive $(SOURCE)

# CASES picks cases by part of their name, as in: make bench CASES="town arrays"
bench: tools
	@PYTHONPATH=dev:tests $(PYTHON) -m bench $(CASES)

# PARTS picks some by part of their name, as in: make study PARTS="radii balloon"
study: tools
	@PYTHONPATH=dev:tests $(PYTHON) -m study $(PARTS)

# As in: make mutate SEED=2 COUNT=50 MATCH='weight|unit'
mutate: tools
	@PYTHONPATH=dev $(PYTHON) -m mutate --seed $(or $(SEED),1) --count $(or $(COUNT),150) \
		--match '$(MATCH)'

docs: pictures
	$(PYTHON) dev/reference.py
	$(PYTHON) dev/handbook.py

pictures: tools
	$(PYTHON) dev/pictures.py

i18n: tools
	$(PYTHON) dev/catalogue.py

tools:
	@bash dev/setup.sh test
