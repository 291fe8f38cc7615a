"""The errors of barriers and of polygons."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from shapely.geometry import Point
from support import awkward, brute

from kernel_density.core import Kernel, point_density, polygon_density

Rows = Iterator[tuple[str, str, str]]


def barriers() -> Rows:
    errors, totals = dict.fromkeys(brute.SHAPES, 0.0), []
    for name in errors:
        for cell in (20, 8, 4):
            radius = 100 / Kernel(name).quartic_radius()
            settings = {
                "crs": None,
                "radius": radius,
                "pixel_size": cell,
                "kernel": name,
                "extent": (-400, -400, 400, 400),
            }
            walled = point_density([(23.3, 2.9)], barriers=[[(0, -999), (0, 999)]], **settings)
            images = point_density([(23.3, 2.9), (-23.3, 2.9)], **settings).values * (
                walled.grid.x > 0
            )
            errors[name] = max(errors[name], brute.error_of_peak(walled.values, images))
            for wall in ([(-970, -1000), (1030, 1000)], Point(10, 0).buffer(45).exterior.coords):
                found = point_density([(1.3, 2.9)], barriers=[np.array(wall)], **settings)
                totals.append(abs(found.values.sum() * cell**2 / 1e6 - 1))
    usual, _ = max(errors.pop("quartic"), errors.pop("gaussian")), errors.pop("uniform")
    result = f"{usual:.1%} of the peak; other kernels but the uniform {max(errors.values()):.1%}"
    yield (
        "Reflection at a barrier, against its image",
        "Quartic and Gaussian, 5 to 25 cells",
        result,
    )
    yield (
        "The weight that it keeps",
        "Nine kernels; a diagonal wall, a small ring",
        f"{max(totals):.1%}",
    )


def polygons() -> Rows:
    errors = []
    for shape in awkward.SHAPES.values():
        for tolerance in (1e-4, 1 / (3 * 20**2), 1 / (3 * 8**2)):
            found = polygon_density(
                [shape], crs=None, radius=100, pixel_size=25, tolerance=tolerance
            )
            errors.append(brute.error_of_peak(found.values, awkward.exact(found, shape)))
    worst = ", ".join(f"{each:.2%}" for each in np.reshape(errors, (-1, 3)).max(axis=0))
    yield "Polygons, with n of 58, 20 and 8", "Holes, slivers and specks", f"{worst} of the peak"


PARTS = [barriers, polygons]
