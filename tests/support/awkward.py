"""Awkward polygons, and the quartic integrated over them by brute force."""

import numpy as np
from shapely.geometry import MultiPolygon, Point, Polygon, box
from shapely.geometry.polygon import orient

SHAPES = {
    "holes": Polygon(
        [(-150, -90), (170, -120), (140, 160), (-60, 95)],
        [[(-40, -40), (60, -30), (10, 70)], [(90, 0), (91, 0), (91, 90)]],
    ),
    "sliver": Polygon([(-200, -170), (230, 190), (230, 190.01)]),
    "level sliver": box(-200, 3.3, 200, 3.301),
    "specks": MultiPolygon([box(3, 4, 3.2, 4.1), box(120, 7, 121, 9), box(-80, 60, -79.99, 61)]),
    "clockwise": Polygon([(0, 0), (0, 90), (30, 20), (80, 70), (60, -10)]),
    "round": Point(5, 5).buffer(70),
}


def exact(surface, shape, radius=100):
    """Each edge spans a triangle with the cell, over which a quartic integrates along rays."""
    cells = (surface.grid.x + 1j * surface.grid.y[:, None])[..., None]
    total = 0
    for part in map(orient, getattr(shape, "geoms", [shape])):
        for ring in (part.exterior, *part.interiors):
            corners = np.array(ring.coords) @ [1, 1j]
            for start, end in zip(corners, corners[1:]):
                steps, weights = np.polynomial.legendre.leggauss(4 + int(abs(end - start)))
                steps = (steps + 1) / 2
                squared = np.abs(start + steps * (end - start) - cells) ** 2
                held = (1 - (1 - squared / radius**2).clip(0) ** 3) / squared
                total = (
                    total
                    + held @ weights / 2 * ((start - cells[..., 0]).conj() * (end - start)).imag
                )
    return total / (2 * np.pi) / shape.area * 1e6
