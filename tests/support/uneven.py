"""Points and shapes on which an approximation has a hard time. Lengths are metres."""

import numpy as np
from scipy.spatial import cKDTree
from shapely.affinity import rotate
from shapely.geometry import Point, Polygon, box

from . import brute

SIDE = 10_000


def nested(rng, count):
    """A few large towns and many small ones, of widths from 20 m to 1 km."""
    sizes = np.arange(1, 31) ** -1.5
    town = rng.choice(30, count, p=sizes / sizes.sum())
    widths = 10 ** rng.uniform(1.3, 3, (30, 1))
    return rng.normal(rng.uniform(0, SIDE, (30, 2))[town], widths[town]), np.ones(count)


def hamlets(rng, count):
    homes = rng.uniform(0, SIDE, (count // 250, 2))
    return rng.normal(homes[rng.integers(len(homes), size=count)], 15), np.ones(count)


def roads(rng, count):
    along, road = rng.uniform(0, SIDE, count), rng.integers(5, size=count)
    xy = np.column_stack([along, 3000 + road * 900 + along * (road - 2) * 0.3])
    return rng.normal(xy, 2), np.ones(count)


def heavy(rng, count):
    return rng.normal(SIDE / 2, 1500, (count, 2)), rng.lognormal(0, 2.5, count)


def stacks(rng, count):
    return rng.normal(SIDE / 2, 1500, (3000, 2))[rng.zipf(1.3, count) % 3000], np.ones(count)


CROWDS = (nested, hamlets, roads, heavy, stacks)


def telling_cells(surface, count, rng):
    """The highest cells, and some of the next: their numbers and their centres."""
    ranked = np.argsort(-np.nan_to_num(surface.values), axis=None)
    picks = [rng.choice(ranked[: count * times], count // 3) for times in (10, 200)]
    cells = np.concatenate([ranked[: count // 3], *picks])
    return cells, surface.grid.centres(*np.divmod(cells, surface.grid.columns))


def balloon(at, xy, weights, k, kernel, cell):
    """Per km². A bounded kernel holds just the k nearest, however many tie."""
    shape, values = brute.SHAPES[kernel], []
    for place in at:
        apart = np.hypot(*(xy - place).T)
        nearest = np.argpartition(apart, k - 1)[:k]
        radius = max(apart[nearest].max(), cell / 2)
        used = slice(None) if shape(np.array(1.5)) else nearest
        values.append(shape(apart[used] / radius) @ weights[used] / radius**2)
    return 1e6 * np.array(values) / (2 * np.pi * brute.moment(shape, 1))


def quartic_sums(at, xy, weights, radii):
    """Per km², with a radius for each point."""
    tree, sums = cKDTree(at), np.zeros(len(at))
    for part in np.array_split(np.argsort(radii), 200):
        found = cKDTree(xy[part]).sparse_distance_matrix(tree, radii[part].max(), 2, "ndarray")
        r, w = radii[part][found["i"]], weights[part][found["i"]]
        sums += np.bincount(found["j"], w * brute.SHAPES["quartic"](found["v"] / r) / r**2, len(at))
    return 3e6 / np.pi * sums


def strip(width, length, angle):
    """A rectangle with points evenly over it, and their density per km²."""
    across, along = max(4, int(width / 3)), int(length / 10)
    xy = (np.indices((along, across)).reshape(2, -1).T + 0.5) * [length / along, width / across]
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    shape = rotate(box(0, 0, length, width), angle, (0, 0))
    return [shape], xy @ [[cosine, sine], [-sine, cosine]], 1e6 * len(xy) / shape.area


def wedge(degrees, length, steps=150):
    """A triangle in equal small ones, with a point in each."""
    sides = length * np.array([(1, 0), (np.cos(np.radians(degrees)), np.sin(np.radians(degrees)))])
    corners = np.indices((steps, steps)).reshape(2, -1).T
    xy = np.vstack([corners[corners.sum(axis=1) < steps - n] + (n + 1) / 3 for n in (0, 1)])
    shape = Polygon([(0, 0), *sides])
    return [shape], xy / steps @ sides, 1e6 * len(xy) / shape.area


def disc(radius, count=20_000):
    turns = np.arange(count) * np.pi * (3 - 5**0.5)
    xy = np.sqrt((np.arange(count) + 0.5) / count) * [np.cos(turns), np.sin(turns)]
    shape = Point(0, 0).buffer(radius, 256)
    return [shape], radius * xy.T, 1e6 * count / shape.area


def islands(sides, apart):
    """Squares in a row, whose sides are multiples of 2 m, with a point on each 4 m²."""
    corners = [np.array([n * apart, 37.0 * n]) for n in range(len(sides))]
    xy = [
        corner + 2 * np.indices((side // 2,) * 2).reshape(2, -1).T + 1
        for corner, side in zip(corners, sides)
    ]
    return [box(*at, *(at + side)) for at, side in zip(corners, sides)], np.vstack(xy), 1e6 / 4
