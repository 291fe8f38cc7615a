"""A polynomial stands in for PROJ only where it gives the same places."""

import numpy as np
import pytest
from pyproj import CRS, Transformer

from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.fitting import by_polynomial
from kernel_density.core.model.arrays import bounds_of


@pytest.mark.parametrize(
    ("box", "source", "target", "is_fitted"),
    [
        ((24.7, 60.1, 25.2, 60.3), 4326, 32635, True),
        ((13, 48, 17, 52), 4326, 32633, True),
        ((1.6e6, 6.3e6, 1.7e6, 6.4e6), 3857, 32633, True),
        ((-170, -60, 170, 60), 4326, 3857, False),
        ((179.9, 0, 180.1, 0.1), 4326, 3857, False),
        ((-1, 51, 0, 52), 4326, 27700, False),
        ((15, 50, 15, 51), 4326, 32633, False),
    ],
)
def test_a_fit_agrees_with_proj_or_is_not_used(box, source, target, is_fitted):
    xy = np.random.default_rng(0).uniform(box[:2], box[2:], (60_001, 2))
    xy[-1] = xy[0]
    moved = by_polynomial(xy, bounds_of(xy), CRS(source), Chart(CRS(target)))
    assert (moved is not None) == is_fitted
    if is_fitted:
        true = np.column_stack(
            Transformer.from_crs(source, target, always_xy=True).transform(*xy.T)
        )
        assert np.abs(moved - true).max() < 1e-4 and (moved[0] == moved[-1]).all()
