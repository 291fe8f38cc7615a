"""Step 6: set up the sum of the kernels, corrected at the edge. Its tiles are computed later."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..area.correction import Correction, LocalRadii, Normalising
from ..barriers.area import among_walls
from ..barriers.field import walled_field
from ..barriers.walls import Walls
from ..engine import segments
from ..engine.cell_means import CellMeanField, Sharing
from ..engine.combine import EmptyField, SumField
from ..engine.fields import kernel_field, kernel_volumes
from ..engine.run import Field, Magnifiable
from ..model.arrays import Array, span
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.messages import KdeError, Message
from ..samples.samples import Samples
from .spreading import spread_for
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing, outline_for, walls_for
from .step5_scale import Scale

_MOST_PIECES = 50_000_000


@dataclass(frozen=True)
class Band:
    """One quantity on the grid.

    row_shares: as in `Audit`, for a quantity that adds up to the weight.
    of_kernels: whether the values are a sum of the samples' kernels, which coarse cells blur.
    """

    values: Field
    label: Message
    row_shares: Array | None = None
    has_nodata: bool = False
    of_kernels: bool = True
    tags: Mapping[str, str] = field(default_factory=dict)


def sum_density(
    scene: Scene, smoothing: Smoothing, grid: Grid, scale: Scale, request: Request
) -> Band:
    smoothing = as_points(scene, smoothing, grid, request)
    samples, kernel, frame = smoothing.samples, smoothing.kernel, scene.frame
    shares, walls = (
        scale.row_shares(samples, kernel, frame, grid),
        walls_for(scene, smoothing, grid),
    )
    correction = among_walls(outline_for(scene, smoothing, grid), walls)
    narrow = None if smoothing.at_centres else smoothing.too_narrow(grid, frame)
    if walls is not None or narrow is None or not narrow.any():
        values = _at_centres(scene, smoothing, grid, scale, correction, request, walls)
        return Band(values, scale.label, shares)

    samples, wide = (samples.take(np.flatnonzero(each)) for each in (narrow, ~narrow))
    volumes = scale.peaks(samples, kernel, frame) * kernel_volumes(kernel, samples.radii, frame)
    sharing = Sharing(frame, kernel, scale.per_cell)
    if correction is not None:
        # Within a cell or two, the corrections differ too little to tell apart.
        sharing = replace(
            sharing, area=correction.every_turn, keeps_weight=correction.method != "none"
        )
    means = CellMeanField(replace(samples, weights=volumes), grid, sharing)
    if len(wide):
        values = _at_centres(
            scene, replace(smoothing, samples=wide), grid, scale, correction, request
        )
    elif correction is None:
        return Band(means, scale.label, shares)
    else:
        values = correction.clip(
            EmptyField(means.windows), grid, None, scale.per_cell, request.feedback
        )
    return Band(SumField(values, means, correction is not None), scale.label, shares)


def as_points(scene: Scene, smoothing: Smoothing, grid: Grid, request: Request) -> Smoothing:
    """Polygons become points, so close together that they stand for the ground between them."""
    if smoothing.shapes is None:
        return smoothing
    samples = spread_for(smoothing.shapes, scene, smoothing, grid, request)[0]
    return replace(smoothing, samples=samples.with_radius(smoothing.radius), shapes=None)


def _at_centres(
    scene: Scene,
    smoothing: Smoothing,
    grid: Grid,
    scale: Scale,
    correction: Correction | None,
    request: Request,
    walls: Walls | None = None,
) -> Magnifiable:
    samples, kernel, frame = smoothing.samples, smoothing.kernel, scene.frame
    if samples.halves is not None:
        samples = _short_segments(smoothing, scene, request)
    add: Callable[..., Magnifiable] = partial(
        kernel_field, grid=grid, frame=frame, kernel=kernel, tolerance=smoothing.tolerance
    )
    if walls is not None:
        samples = walls.off_the_walls(samples, correction.edges if correction else None)[0]
        add = partial(walled_field, walls, feedback=request.feedback)
    if correction is None:
        return add(samples, scale.peaks(samples, kernel, frame), per_cell=scale.per_cell)

    samples, share = correction.apply(samples, kernel, request.feedback)
    add, normalising = partial(add, shown=correction.covers), None
    peaks, (smallest, largest) = scale.peaks(samples, kernel, frame), span(samples.radii)
    if share is not None:
        radii: float | LocalRadii = largest
        if smallest < largest:
            weighted, plain = (add(samples, np.abs(peaks) * by) for by in (samples.radii, 1))
            radii = partial(_mean_radii, weighted, plain, (smallest, largest))
        normalising = Normalising(share, radii, largest, kernel, frame)
    inner = add(samples, peaks, per_cell=scale.per_cell)
    return correction.clip(inner, grid, normalising, scale.per_cell, request.feedback)


def _short_segments(smoothing: Smoothing, scene: Scene, request: Request) -> Samples:
    samples = smoothing.samples
    metres = segments.LONGEST * min(smoothing.radius, smoothing.typical_width)
    longest = metres / scene.frame.metres_per_unit
    if samples.length / longest > _MOST_PIECES:
        raise KdeError(
            "A radius of {radius} is too small for lines this long. Use a larger radius, or "
            "fewer lines.",
            radius=request.units.show(smoothing.radius),
        )
    # The globe's engine cuts them itself, by their length on the ground.
    return samples if scene.frame.is_geodesic else samples.cut(longest, scene.frame)


def _mean_radii(
    weighted: Field, plain: Field, limits: tuple[float, float], window: Window, check: Check
) -> Array:
    """The mean radius of the kernels that cover each cell, by their height there; 0 if none."""
    above, below = weighted.job(window), plain.job(window)
    if above is None or below is None:
        return np.zeros(window.shape)
    heights = below(check)
    mean = np.divide(above(check), heights, out=np.zeros(window.shape), where=heights > 0)
    return mean.clip(*limits) * (heights > 0)
