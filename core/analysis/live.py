"""A heatmap that is quick to draw again, for any view and radius.

It has the points and the working CRS of `point_density`, and so its values, to about a percent.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from pyproj import CRS
from scipy import ndimage

from ..crs.systems import as_crs
from ..engine import accelerator
from ..engine.fields import kernel_field
from ..engine.run import run_tiles
from ..model.arrays import Array, Bounds, finite, run_starts
from ..model.feedback import Feedback, checkpoint, muted
from ..model.grid import Grid
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import AUTOMATIC, SPREAD_RULES, Extent
from ..model.units import DEFAULT_UNITS
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import Scene, place_points
from ..pipeline.step4_lay_out import visible_reach
from ..pipeline.step5_scale import scale_for
from ..radius.rules import Evidence
from ..radius.scales import LEVELS, extent_of, z_order
from ..raster.layout import Layout
from ..samples.features import Features
from ..samples.rows import Rows
from ..samples.samples import Samples

_TOLERANCE = 5e-3
_CELLS_PER_RADIUS, _BINS_PER_RADIUS, _FEWEST_PIXELS = 8, 8, 3  # to a quartic radius
_FEW_POINTS, _THINNER = 20_000, 0.8
_VAST = 1e7  # metres: a radius beside which no point is a far outlier


@dataclass(frozen=True)
class Picture:
    """Per km² at each pixel. `is_blurred`: the kernels were too small to see, and are wider."""

    values: Array
    is_blurred: bool = False


class LiveMap:
    """`radii` has each quick rule's quartic radius, unless the points are all in one place.

    doubts: about the automatic one.
    """

    def __init__(
        self, features: Features, weights: Array | None, crs: CRS | str | None, feedback: Feedback
    ) -> None:
        self._rows: Callable[[], Rows] = lambda: Rows(features, weights)
        self._crs = as_crs(crs)
        self.radii: dict[str, float] = {}
        self.doubts: list[Message] = []
        scene = self._place(None, feedback)
        self.used, self._clouds = scene.used, {scene.used: _Cloud(scene, feedback)}
        self._has_outliers = (
            bool(scene.skipped) and self._place(_VAST, muted(feedback)).used != scene.used
        )
        evidence = Evidence.of(scene.samples, scene.frame)
        with suppress(KdeError):
            for rule in SPREAD_RULES:
                found = evidence.select(rule, feedback)
                self.radii[rule] = found.sigma * Kernel().radius_per_sigma()
                self.doubts += found.warnings * (rule == "arcgis")
        accelerator.consider(len(scene.samples) * 2e-6)  # there will be many redraws

    def draw(
        self,
        mesh: Array,
        crs: CRS | str | None,
        shape: tuple[int, int],
        kernel: Kernel,
        radius: float,
        feedback: Feedback,
    ) -> Picture:
        """`mesh` is (rows, columns, 2): places in `crs`, from corner to corner of the view."""
        cloud = self._cloud_for(radius, feedback)
        frame, places = cloud.frame, mesh.reshape(-1, 2)
        if frame.crs is not None:  # a view with no CRS shows the points' own coordinates
            places = frame.chart.take(places, as_crs(crs) or self._crs, feedback)
        mesh = np.where(np.isfinite(places), places, np.nan).reshape(mesh.shape)
        steps = np.hypot(*np.diff(mesh, axis=0).T) * (len(mesh) - 1) / shape[0]
        if np.isnan(steps).all():
            return Picture(np.zeros(shape, np.float32))
        pixel = float(np.nanmedian(steps)) * frame.metres_per_unit
        shown = max(radius, _FEWEST_PIXELS * pixel / kernel.quartic_radius())
        width, seen = kernel.quartic_radius(shown), finite(mesh.reshape(-1, 2))
        data = frame.padded(cloud.bounds, shown * visible_reach(kernel, _TOLERANCE) + width / 4)
        bounds = _shared(frame.padded(frame.bounds_of(seen), width / 2), data, frame.is_geodesic)
        if bounds is None:
            return Picture(np.zeros(shape, np.float32))
        cell = max(width / _CELLS_PER_RADIUS, pixel / 1.5)
        grid = Layout(cell, Extent(bounds, frame.crs), None, DEFAULT_UNITS).grid(
            frame, bounds, cell
        )
        samples = cloud.merged(
            max(width / _BINS_PER_RADIUS, cell) / frame.metres_per_unit
        ).with_radius(shown)
        peaks = scale_for(samples, DEFAULT_UNITS).peaks(samples, kernel, frame)
        values = np.zeros(grid.shape, np.float32)
        for window, tile in run_tiles(
            kernel_field(samples, peaks, grid, frame, kernel, _TOLERANCE), feedback
        ):
            values[window.slices] = tile
        return Picture(_resampled(values, grid, mesh, shape, frame.is_geodesic), shown > radius)

    def _place(self, radius: float | None, feedback: Feedback) -> Scene:
        request = check_request(
            self._crs,
            radius=radius,
            kernel="quartic",
            projection=AUTOMATIC,
            units=DEFAULT_UNITS,
            feedback=feedback,
        )
        return place_points([(self._rows(), self._crs)], request)[0]

    def _cloud_for(self, radius: float, feedback: Feedback) -> _Cloud:
        """Which points are far outliers depends on the radius."""
        if not self._has_outliers:
            return self._clouds[self.used]
        scene = self._place(radius, muted(feedback))
        if scene.used not in self._clouds:
            self._clouds[scene.used] = _Cloud(scene, feedback)
        return self._clouds[scene.used]


class _Cloud:
    """The points; and for ever larger squares, the centroids of those in each."""

    def __init__(self, scene: Scene, feedback: Feedback) -> None:
        samples, self.frame = scene.samples, scene.frame
        self.bounds, self._levels = self.frame.bounds_of(samples.xy), [(0.0, samples)]
        if len(samples) < _FEW_POINTS or not (side := 1.001 * extent_of(samples.xy)):
            return
        keys = z_order([(at - at.min()) / side for at in samples.xy.T])
        keys |= (samples.weights < 0).astype(np.int64) << 62  # opposite weights have no centroid
        order = np.argsort(keys)
        keys, samples = keys[order], samples.take(order)
        self._levels = [(0.0, samples)]
        for level in range(1, LEVELS):
            checkpoint(feedback)
            starts = run_starts(keys >> 2 * level)
            if len(starts) < _THINNER * len(keys):
                weights = np.add.reduceat(samples.weights, starts)
                xy = (
                    np.add.reduceat(samples.xy * samples.weights[:, None], starts)
                    / weights[:, None]
                )
                keys, samples = keys[starts], Samples.of(xy, weights)
                self._levels.append((side * 2.0 ** (level - LEVELS), samples))

    def merged(self, side: float) -> Samples:
        """In squares no larger than this."""
        return next(samples for own, samples in reversed(self._levels) if own <= side)


def _shared(view: Bounds, data: Bounds, on_globe: bool) -> Bounds | None:
    low, high = np.maximum(view[:2], data[:2]), np.minimum(view[2:], data[2:])
    if on_globe:  # where the two may be counted a turn apart
        low[0], high[0] = view[0], view[2]
    return (low[0], low[1], high[0], high[1]) if (low < high).all() else None


def _resampled(
    values: Array, grid: Grid, mesh: Array, shape: tuple[int, int], on_globe: bool
) -> Array:
    x, y = mesh[..., 0], mesh[..., 1]
    if on_globe:
        angles = np.radians(x)
        x = np.degrees(
            np.arctan2(_stretched(np.sin(angles), shape), _stretched(np.cos(angles), shape))
        )
        column = (x - grid.left) % 360 / grid.cell_width - 0.5
    else:
        column = _stretched((x - grid.left) / grid.cell_width - 0.5, shape)
    row = _stretched((grid.top - y) / grid.cell_height - 0.5, shape)
    is_on = (np.abs(row - (grid.rows - 1) / 2) <= grid.rows / 2) & (
        np.abs(column - (grid.columns - 1) / 2) <= grid.columns / 2
    )
    found = np.zeros(shape, np.float32)
    found[is_on] = ndimage.map_coordinates(values, [row[is_on], column[is_on]], mode="nearest")
    return found.clip(min(values.min(), 0))  # a spline overshoots at a rim


def _stretched(nodes: Array, shape: tuple[int, int]) -> Array:
    """From the mesh to the pixels' centres."""
    for axis, pixels in enumerate(shape):
        part, node = np.modf((np.arange(pixels) + 0.5) / pixels * (nodes.shape[axis] - 1))
        before, after = (nodes.take(node.astype(np.intp) + step, axis) for step in (0, 1))
        nodes = before + (after - before) * (part if axis else part[:, None])
    return nodes
