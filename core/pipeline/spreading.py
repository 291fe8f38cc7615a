"""Polygons as points: each is cut by a lattice, and each piece stands at its own centroid."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..crs.frame import Frame
from ..geometry.coverage import covered_points
from ..geometry.pieces import Pieces, cut_by_cells
from ..geometry.segments import Segments
from ..model.arrays import Array, Bounds, uneven_chunks
from ..model.feedback import Feedback, muted
from ..model.grid import Grid
from ..model.messages import KdeError
from ..model.threads import in_threads
from ..samples.samples import Samples
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing, outline_for

if TYPE_CHECKING:
    from ..area.correction import Correction
    from ..samples.polygons import Shapes

# Pieces to a quartic radius. With n of them, a kernel errs by at most 1 / 3n² of its height.
_FINEST, _USUAL, _COSTLY, _COARSEST = 200, 20, 12, 8
_FEW_PIECES, _MANY_PIECES, MOST_PIECES = 500_000, 10_000_000, 40_000_000
_AT_ONCE = 1 << 16


def spread_for(
    shapes: Shapes, scene: Scene, smoothing: Smoothing, grid: Grid, request: Request
) -> tuple[Samples, Array]:
    """Points for these kernels on this grid, and the input row of each."""
    frame, unit = scene.frame, scene.frame.metres_per_unit
    bounds = None if frame.is_geodesic else frame.padded(grid.bounds, smoothing.reach())
    width = smoothing.kernel.narrow_radius(smoothing.radius) / unit
    wanted = min(math.sqrt(1 / (3 * smoothing.tolerance + 1e-12)), _FINEST)
    if frame.is_geodesic or (scene.barriers is not None and scene.barriers.rule == "shortest"):
        wanted = min(wanted, _COSTLY)  # there, a piece costs as much as the cells that it reaches
    ground = math.sqrt(covered_area(shapes, bounds))
    affordable = max(
        math.sqrt(_FEW_PIECES if smoothing.tolerance else _MANY_PIECES) * width / ground,
        min(_USUAL, math.sqrt(_MANY_PIECES) * width / ground),
    )
    # Kernels that are narrower than the cells need no lattice much finer than those.
    step = max(
        width / max(min(wanted, affordable), _COARSEST),
        grid.cell_width / 3 * (width < grid.cell_width),
    )
    if smoothing.too_narrow(grid, frame).any():
        step = max(step, min(grid.cell_width / 2, ground / math.sqrt(_MANY_PIECES)))
    # In step with the cells, so that even ground shows no moiré.
    ratio = grid.cell_width / step
    ratio = math.ceil(ratio - 0.2) if ratio > 1 else 1 / math.floor(1 / ratio + 1e-9)
    sides = grid.cell_width / ratio, grid.cell_height / ratio
    if ground**2 / sides[0] / sides[1] > MOST_PIECES:
        raise KdeError(
            "A radius of {radius} is too small for polygons this large. Use a larger radius, or a "
            "smaller extent.",
            radius=request.units.show(smoothing.radius),
        )
    lattice = lattice_over(shapes, bounds, sides, (grid.left, grid.top))
    return spread(shapes, lattice, frame, outline_for(scene, smoothing, grid), request.feedback)


def covered_area(shapes: Shapes, bounds: Bounds | None) -> float:
    """At least the polygons' area within the bounds."""
    rows, low, high = shapes.boxes
    if bounds is not None:
        low, high = np.maximum(low, bounds[:2]), np.minimum(high, bounds[2:])
    return float(np.minimum(shapes.areas[rows], (high - low).clip(0).prod(axis=1)).sum()) or 1e-300


def lattice_over(
    shapes: Shapes, bounds: Bounds | None, sides: tuple[float, float], origin: tuple[float, float]
) -> Grid:
    low, high = shapes.boxes[1].min(axis=0), shapes.boxes[2].max(axis=0)
    if bounds is not None:
        low, high = np.clip([low, high], bounds[:2], bounds[2:])
    first, last = np.floor((low - origin) / sides) - 1, np.ceil((high - origin) / sides) + 1
    columns, rows = map(int, last - first)
    return Grid(
        None, origin[0] + first[0] * sides[0], origin[1] + last[1] * sides[1], *sides, columns, rows
    )


def spread(
    shapes: Shapes, lattice: Grid, frame: Frame, area: Correction | None, feedback: Feedback
) -> tuple[Samples, Array]:
    """The points, and the input row of each. What lies outside the area is left out."""
    edges, (rows, low, high), count = shapes.edges, shapes.boxes, len(shapes.weights)
    cell = lattice.cell_width * lattice.cell_height
    work = np.bincount(
        edges.owner,
        1 + (edges.lengths / lattice.cell_width).clip(0, lattice.rows + lattice.columns),
        count,
    )[rows]
    limits = np.append(np.searchsorted(edges.owner, rows), len(edges))

    def cut(part: slice, _: object) -> Pieces:
        return cut_by_cells(edges.take(np.arange(limits[part.start], limits[part.stop])), lattice)

    parts = in_threads(cut, uneven_chunks(work.astype(np.intp), _AT_ONCE), muted(feedback))
    pieces = Pieces(*map(np.concatenate, zip(*parts)))
    sizes = np.asarray(frame.cell_areas(lattice))
    held = np.bincount(pieces.owner, pieces.share * sizes[pieces.cell // lattice.columns], count)[
        rows
    ]
    west, south, east, north = lattice.bounds
    is_cut = ((low < [west, south]) | (high > [east, north])).any(axis=1)
    whole = np.where(is_cut, np.maximum(shapes.areas[rows] / cell * sizes[0], held), held)
    densities = np.zeros(count)
    densities[rows] = shapes.weights[rows] / np.where(whole > 0, whole, np.inf)
    # What is beyond the lattice, or too small for it, stands at one corner, and keeps the total.
    rest = np.flatnonzero((held < whole) | (whole == 0))
    places = np.where(low[rest] < [west, south], low[rest], high[rest])
    left = shapes.weights[rows[rest]] - densities[rows[rest]] * held[rest]
    if area is not None:
        pieces = _inside(pieces, area.every_turn, lattice)
        inside = area.covers(places) if len(rest) else np.zeros(0, bool)
        rest, places, left = rest[inside], places[inside], left[inside]
    weights = densities[pieces.owner] * pieces.share * sizes[pieces.cell // lattice.columns]
    xy = np.vstack([pieces.xy, places])
    return Samples.of(xy, np.append(weights, left)), np.append(pieces.owner, rows[rest])


def _inside(pieces: Pieces, outline: Segments, lattice: Grid) -> Pieces:
    """A whole cell on the border becomes its part inside. A smaller piece goes by its centroid."""
    if len(pieces.xy) == 0:
        return pieces
    kept, border = (
        covered_points(outline, pieces.xy),
        cut_by_cells(outline.owned_by(0), lattice, False),
    )
    if len(border.cell):
        order = np.argsort(border.cell)
        at = order[np.searchsorted(border.cell[order], pieces.cell).clip(0, len(order) - 1)]
        whole = np.flatnonzero((border.cell[at] == pieces.cell) & (pieces.share > 1 - 1e-9))
        kept[whole], pieces.share[whole], pieces.xy[whole] = (
            True,
            border.share[at[whole]],
            border.xy[at[whole]],
        )
    return Pieces(*(each[kept] for each in pieces))
