"""Kernels too narrow to be read at cell centres, each shared out whole among the cells under it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from ..crs.frame import Frame
from ..geometry.coverage import covered_points, covered_share, edges_near
from ..geometry.segments import Segments
from ..model.arrays import Array, chunks, groups, mesh, pair_keys, span
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..samples.samples import Samples
from .boxes import CHUNK_CELLS
from .index import BlockIndex
from .run import Job
from .sphere import facing, heights_on_globe, reaching
from .tile import Footprint

# Of a kernel's weight: the most that reading it at cell centres may lose or gain.
CENTRE_ERROR = 0.01
# Quartic radii, in cells. An automatic cell gives at least the first, unless the grid is too large.
_WIDTHS = np.linspace(7, 2.5, 46)
_NODES_PER_RADIUS = 4
_CUT_HEIGHT = 1e-6
_LONGEST_CELLS, _PIECES_PER_CELL = 8, 8  # of a segment
_FINEST = 1e-6  # of a cell


@lru_cache(maxsize=64)
def fewest_cells(kernel: Kernel) -> float:
    """The quartic radius, in cells, from which their centres do this kernel justice."""
    kernel = replace(kernel, axis_ratio=1.0, angle=0.0)
    footprint = Footprint(kernel, kernel.reach(_CUT_HEIGHT))
    down, across = mesh((0, 0, 0.5, 0.5), 4).T[:, :, None, None]
    for wider, width in zip(_WIDTHS, _WIDTHS[1:]):
        radius = width / kernel.quartic_radius()
        half = np.ceil(radius * footprint.cut) + 1
        cells = np.arange(-half, half + 1)
        sums = footprint.at(cells[:, None] - down, cells - across, radius).sum(axis=(1, 2))
        if np.abs(sums / (kernel.plane_volume() * radius**2) - 1).max() > CENTRE_ERROR:
            return float(wider)
    return float(_WIDTHS[-1])


def narrowest_radius(kernel: Kernel, grid: Grid, frame: Frame) -> float:
    """The same as this kernel's own radius, in metres."""
    cell = max(grid.cell_width, grid.cell_height) * frame.metres_per_unit
    return fewest_cells(kernel) * cell / kernel.narrow_radius(1.0)


@dataclass(frozen=True)
class Sharing:
    """How to share the kernels out.

    per_cell: give each cell's amount, and not its mean.
    area: nothing falls outside this outline, and a mean is over the part of a cell inside it.
    keeps_weight: what would fall outside is shared out inside.
    """

    frame: Frame
    kernel: Kernel
    per_cell: bool = False
    area: Segments | None = None
    keeps_weight: bool = False

    @property
    def footprint(self) -> Footprint:
        return Footprint(self.kernel, self.kernel.reach(_CUT_HEIGHT))


class CellMeanField:
    """Each sample's weight is its kernel's volume, in square metres times the output's unit."""

    def __init__(self, samples: Samples, grid: Grid, sharing: Sharing) -> None:
        frame, cell = sharing.frame, min(grid.cell_width, grid.cell_height)
        self.grid, self.sharing, self.windows = grid, sharing, grid.windows()
        samples = samples.cut(_LONGEST_CELLS * cell, frame)
        self.extra = _LONGEST_CELLS * cell * frame.metres_per_unit * (samples.halves is not None)
        self.samples, self.index = samples, None
        if frame.is_geodesic:
            self.samples = facing(samples, grid)
        else:
            reach = max(sharing.footprint.reach(span(samples.radii)[1])) + self.extra
            self.index = BlockIndex(
                samples.xy, grid, (reach / frame.metres_per_unit / cell + 1,) * 2
            )

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        part, frame = self.grid.part(window), self.sharing.frame
        if self.index is None:
            near = reaching(self.samples, part, frame.globe, self.sharing.footprint.cut, self.extra)
        else:
            near = self.samples.take(self.index.near(window))
        return partial(_means, near, part, self.sharing) if len(near) else None


def _means(samples: Samples, grid: Grid, sharing: Sharing, check: Check) -> Array:
    tile, frame = np.zeros(grid.cells), sharing.frame
    piece = min(grid.cell_width, grid.cell_height) / _PIECES_PER_CELL
    for part in chunks(len(samples), 1 << 14):
        _share_out(tile, samples.part(part).cut(piece, frame), grid, sharing, check)
    amounts = tile.reshape(grid.shape)
    if sharing.per_cell:
        return amounts
    areas = frame.cell_areas(grid)[:, None]
    if sharing.area is not None:
        areas = areas * covered_share(sharing.area, grid)
    return np.divide(amounts, areas, out=np.zeros(grid.shape), where=areas > 0)


def _share_out(tile: Array, samples: Samples, grid: Grid, sharing: Sharing, check: Check) -> None:
    """Read each kernel on parts of cells, as small as it needs, and scale that to its weight."""
    finest = _FINEST * grid.cell_height * sharing.frame.metres_per_unit
    samples = replace(samples, radii=np.maximum(samples.radii, finest))
    parts, halves = _parts_of_cells(samples, grid, sharing)
    positions = np.stack(grid.locate(samples.xy)) + 0.5
    for _, members in groups(pair_keys(*halves)):
        offsets = [np.arange(-half, half + 1) for half in halves[:, members[0]]]
        for chunk in chunks(len(members), CHUNK_CELLS / 4 / len(offsets[0]) / len(offsets[1])):
            check()
            some = members[chunk]
            rows, columns = (
                (np.floor(at * count)[:, None] + steps + 0.5) / count[:, None]
                for at, count, steps in zip(positions[:, some], parts[:, some], offsets)
            )
            y, x = grid.top - rows * grid.cell_height, grid.left + columns * grid.cell_width
            amounts = _amounts(samples.take(some), x, y, sharing)
            amounts *= ((rows > 0) & (rows < grid.rows))[:, :, None]
            amounts *= ((columns > 0) & (columns < grid.columns))[:, None]
            row, column = (
                at.clip(0, side - 1).astype(np.intp)
                for at, side in zip((rows, columns), grid.shape)
            )
            cell = row[:, :, None] * grid.columns + column[:, None]
            first = cell[:, 0, 0].min()
            added = np.bincount((cell - first).ravel(), amounts.ravel())
            tile[first : first + len(added)] += added


def _parts_of_cells(samples: Samples, grid: Grid, sharing: Sharing) -> tuple[Array, Array]:
    """Down and across: the parts into which each kernel needs a cell cut, and its reach in them."""
    frame, radii, footprint = sharing.frame, samples.radii, sharing.footprint
    cell = np.array([[grid.cell_height], [grid.cell_width]])
    metres = cell * frame.metres_per_unit
    if frame.is_geodesic:
        latitude, reach = samples.xy[:, 1], radii * footprint.cut
        metres = metres * [np.ones(len(samples)), np.cos(np.radians(latitude))]
        reaches = [
            reach / frame.globe.shortest_degree,
            frame.globe.longitude_reach(latitude, reach),
        ]
    else:
        reaches = [radii * each for each in footprint.reach(1 / frame.metres_per_unit)]
    parts = np.ceil(_NODES_PER_RADIUS * metres / sharing.kernel.narrow_radius(1.0) / radii).clip(1)
    return parts, np.ceil(reaches / cell * parts - 0.5).astype(np.intp)


def _amounts(samples: Samples, x: Array, y: Array, sharing: Sharing) -> Array:
    """How much of sample i's weight falls at each place (x[i, k], y[i, j])."""
    frame, footprint, east = sharing.frame, sharing.footprint, x - samples.xy[:, :1]
    if frame.is_geodesic:
        heights = heights_on_globe(frame.globe, samples.xy[:, 1], y, east, samples.radii, footprint)
        heights *= (
            np.cos(np.radians(y)).clip(0)[:, :, None] * ((east > -180) & (east <= 180))[:, None]
        )
    else:
        south, radii = samples.xy[:, 1:] - y, samples.radii / frame.metres_per_unit
        heights = footprint.at(south[:, :, None], east[:, None], radii[:, None, None])
    whole = heights.sum(axis=(1, 2))
    if sharing.area is not None and edges_near(
        sharing.area, (x.min(), y.min(), x.max(), y.max()), 0
    ):
        places = np.stack(np.broadcast_arrays(x[:, None], y[:, :, None]), axis=-1)
        heights *= covered_points(sharing.area, places.reshape(-1, 2)).reshape(heights.shape)
        whole = heights.sum(axis=(1, 2)) if sharing.keeps_weight else whole
    # On a sliver that holds none of the places, the weight stays where it is.
    stranded = whole == 0
    heights[stranded, y.shape[1] // 2, x.shape[1] // 2] = whole[stranded] = 1
    return heights * (samples.weights / whole)[:, None, None]
