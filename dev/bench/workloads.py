"""Seeded synthetic data in UTM zone 33N. All lengths are metres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

EPSG = 32633
CORNER = np.array([400_000.0, 5_500_000.0])
SEED = 2026


class Load(NamedTuple):
    size: int  # points, or segments
    side: float
    cell: float
    radius: float

    @property
    def bounds(self) -> tuple[float, ...]:
        return (*CORNER, *(CORNER + self.side))


LOADS = {
    "usual": Load(1_000_000, 40_000, 50, 600),  # the shape that automatic settings give
    "town": Load(100_000, 20_000, 20, 1_000),
    "coarse": Load(1_000_000, 40_000, 40, 200),
    "metro": Load(1_000_000, 40_000, 20, 1_000),
    "wide": Load(1_000_000, 40_000, 20, 4_000),
    "nation": Load(10_000_000, 200_000, 20, 1_000),
    "tracks": Load(1_000_000, 40_000, 40, 400),
    "streets": Load(100_000, 20_000, 20, 500),
}


def points(load: Load, draw: int = 0) -> NDArray[np.float64]:
    """Four fifths in 40 Gaussian towns, the rest anywhere; none within a radius of the edge."""
    rng = np.random.default_rng(SEED)
    towns = rng.uniform([0.15, 0.15, 0.005], [0.85, 0.85, 0.06], (40, 3)) * load.side
    if draw:  # other points from the same towns
        rng = np.random.default_rng([SEED, draw])
    homes = towns[rng.integers(len(towns), size=load.size)]
    clustered = rng.normal(homes[:, :2], homes[:, 2:])
    half = load.side / 2
    stays = (np.abs(clustered - half).max(axis=1) < half - load.radius) & (
        rng.random(load.size) < 0.8
    )
    anywhere = rng.uniform(load.radius, load.side - load.radius, clustered.shape)
    return CORNER + np.where(stays[:, None], clustered, anywhere)


def radii(load: Load) -> NDArray[np.float64]:
    """A different radius for every point, from half to one and a half times the load's."""
    return load.radius * np.random.default_rng(SEED + 1).uniform(0.5, 1.5, load.size)


def tracks(load: Load) -> NDArray[np.float64]:
    """Random walks of a hundred 30 m steps, as (tracks, 101, 2)."""
    rng = np.random.default_rng(SEED + 2)
    count = load.size // 100
    turns = np.column_stack([rng.uniform(0, 2 * np.pi, count), rng.normal(0, 0.25, (count, 99))])
    walks = np.pad(np.cumsum(30 * np.exp(1j * turns.cumsum(axis=1)), axis=1), ((0, 0), (1, 0)))
    starts = points(load._replace(size=count, radius=3_500))
    return starts[:, None] + np.stack([walks.real, walks.imag], axis=-1)


def routes(load: Load) -> NDArray[np.float64]:
    """The same walks a thousand times as large, in degrees: 30 km steps, all round the globe."""
    return (tracks(load) - CORNER - load.side / 2) / load.side * [360, 150]


def town(count: int = 5000) -> NDArray[np.float64]:
    """Around Lisbon, in degrees."""
    return np.random.default_rng(SEED + 4).normal([-9.15, 38.73], 0.03, (count, 2))


def streets(load: Load) -> NDArray[np.float64]:
    """The sides of crooked 100 m blocks, one in ten missing, as (edges, 2, 2)."""
    rng = np.random.default_rng(SEED + 3)
    across = int(load.side // 100) + 1
    number = np.arange(across**2).reshape(across, across)
    corners = CORNER + 100 * np.column_stack(np.divmod(number.ravel(), across))
    corners += rng.uniform(-25, 25, corners.shape)
    pairs = [np.column_stack([each[:-1].ravel(), each[1:].ravel()]) for each in (number, number.T)]
    edges = np.concatenate(pairs)
    return corners[edges[rng.random(len(edges)) < 0.9]]


def parcels(load: Load, count: int = 100_000) -> list[NDArray[np.float64]]:
    """Closed rings of 4 to 12 corners, about 20 to 200 m across, where the load's points are."""
    rng = np.random.default_rng(SEED + 5)
    rings = []
    for centre, size in zip(points(load._replace(size=count)), 10 * 10 ** rng.random(count)):
        corners = rng.integers(4, 13)
        turns = (np.arange(corners) + rng.uniform(0, 0.8, corners)) * 2 * np.pi / corners
        ring = (
            size
            * rng.uniform(0.6, 1, (corners, 1))
            * np.column_stack([np.cos(turns), np.sin(turns)])
        )
        rings.append(centre + np.vstack([ring, ring[:1]]))
    return rings


def coast(load: Load, vertices: int = 100_000) -> NDArray[np.float64]:
    """A closed, ragged ring around most of the load."""
    turn = np.linspace(0, 2 * np.pi, vertices + 1)
    waves = sum(np.sin(turn * 3**octave) / 2.2**octave for octave in range(1, 10))
    ring = (
        load.side * (0.43 + 0.08 * waves)[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    )
    ring[-1] = ring[0]
    return CORNER + load.side / 2 + ring
