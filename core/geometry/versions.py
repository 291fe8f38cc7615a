"""What the older libraries of QGIS 3 for macOS lack, or call otherwise."""

from __future__ import annotations

import scipy

# The keyword that puts a KD-tree's query on every core.
ALL_CORES = {"n_jobs" if scipy.__version__.startswith("1.5.") else "workers": -1}
