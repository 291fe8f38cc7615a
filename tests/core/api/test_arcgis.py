"""Against rasters that ArcGIS itself made, with its search radius left blank."""

import numpy as np
import pytest
from support import brute, shared

from kernel_density.core import Grid, Projection, Units, point_density

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
US_FOOT = 1200 / 3937
GRIDS = {
    "ghana": (32630, 587834.007685, 696605.560094, 560.89795974475, 357, 250),
    "calcofi": (3857, -124.186264872, 35.097215872, 0.019559744, 354, 251),
    "sandiego": (3857, -13090973.023125, 3962788.958525, 515.5332508, 328, 251),
    "chicago": (3435, 1118189.538137, 1951449.013097, 342.041888, 256, 2295),
}


def compared(name, method="automatic", scale=1, **settings):
    """Our radius on ArcGIS's grid, and our largest difference as a share of its peak."""
    points, cells = (shared.table(f"arcgis/{name}_{part}.csv") for part in ("points", "cells"))
    crs, left, top, cell, columns, rows = GRIDS[name]
    grid = Grid(crs, *np.multiply([left, top, cell, cell], scale), columns, rows)
    surface = point_density(
        np.column_stack([points["x"], points["y"]]) * scale,
        weights=points["weight"],
        crs=crs,
        projection=Projection(method, template=grid),
        **settings,
    )
    at = grid.locate(np.column_stack([cells["x"], cells["y"]]) * scale)
    values = surface.values[tuple(np.rint(at).astype(int))]
    return surface.radius, brute.error_of_peak(values, cells["value"])


@pytest.mark.parametrize(
    ("name", "method", "scale", "radius"),
    [
        ("ghana", "automatic", 1, 11641.915),
        ("sandiego", "planar", 1, 6408.0436),
        # ArcGIS took these degrees for plane coordinates. Here a kilometre stands for each.
        ("calcofi", "planar", 1000, 121.57103),
    ],
)
def test_the_default_radius_and_the_cells_are_arcgiss(name, method, scale, radius):
    ours, error = compared(name, method, scale)
    assert ours == pytest.approx(radius, rel=1e-6) and error <= 1e-5


def test_arcmap_10_4_differs_only_by_taking_the_distance_after_the_median():
    theirs, per_square_foot = 11762.892 * US_FOOT, Units(area="ft2")
    assert compared("chicago", units=per_square_foot, radius=theirs)[1] <= 1e-5
    points = shared.table("arcgis/chicago_points.csv")
    distances = np.sort(np.hypot(*(points[axis] - points[axis].mean() for axis in "xy")))
    ours = compared("chicago", units=per_square_foot)[0]
    assert ours / theirs == pytest.approx(distances[119] / distances[120], rel=1e-6)


def test_a_square_degree_converts_as_the_manual_says():
    points, cells = (shared.table(f"arcgis/calcofi_{part}.csv") for part in ("points", "cells"))
    peak = cells["value"].argmax()
    latitude = cells["y"][peak]
    per_km2 = cells["value"][peak] / (12_364 * np.cos(np.radians(latitude)))
    # ArcGIS's kernel is an ellipse on the ground. A circle of the same area is much like it.
    radius = 0.12157103 * 111_195 * np.cos(np.radians(latitude)) ** 0.5
    xy = np.column_stack([points["x"], points["y"]])
    ours = point_density(xy, weights=points["weight"], radius=radius)
    assert ours.values.max() == pytest.approx(per_km2, rel=0.05)
