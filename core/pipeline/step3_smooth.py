"""Step 3: settle the kernel's shape and radius, from the request or from the data."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..area.correction import Correction
from ..barriers.walls import Walls
from ..crs.frame import Frame
from ..engine.cell_means import narrowest_radius
from ..model.arrays import Array, probes, span, typical
from ..model.feedback import checkpoint
from ..model.grid import Grid
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import RadiusRule
from ..radius.rules import Evidence, explain_radius, fit_shape, sample_covariance
from ..samples.samples import Samples
from .step1_check import Request
from .step2_place import Scene

if TYPE_CHECKING:
    from ..samples.polygons import Shapes


@dataclass(frozen=True)
class Smoothing:
    """The kernels to sum. For other weights on the same ground, replace `samples`.

    radius: the one to report, in metres. Each sample has its own.
    mode: "fixed", "field" or an adaptive mode, whose k is `neighbours`.
    at_centres: every kernel is read at cell centres, however narrow, as the caller fixed both.
    shapes: as in `Scene`.
    """

    samples: Samples
    kernel: Kernel
    radius: float
    tolerance: float
    mode: str = "fixed"
    neighbours: int = 0
    at_centres: bool = False
    shapes: Shapes | None = None

    @property
    def typical_width(self) -> float:
        """The finest detail that a typical kernel shows, as a quartic radius."""
        return self.kernel.narrow_radius(typical(self.samples.radii))

    def too_narrow(self, grid: Grid, frame: Frame) -> Array:
        """Marks the kernels that would lose or gain weight between the centres of these cells."""
        return self.samples.radii < narrowest_radius(self.kernel, grid, frame) * (1 - 1e-9)

    def reach(self, radius: float | None = None) -> float:
        """The metres, any way, beyond which no kernel of this radius, or of theirs, matters."""
        radius = span(self.samples.radii)[1] if radius is None else radius
        # The root of 2 is for the corners of a square kernel.
        return radius * self.kernel.reach(1e-9) * math.sqrt(2 * self.kernel.axis_ratio)


def outline_for(
    scene: Scene, smoothing: Smoothing, grid: Grid | None = None, radius: float | None = None
) -> Correction | None:
    """The study area, so far as it matters to these kernels on this grid."""
    if scene.area is None:
        return None
    places = probes(smoothing.samples.xy)
    if grid is not None:
        x = np.linspace(*grid.bounds[::2], 400)  # on the globe, under a degree apart
        places = np.vstack([places, np.column_stack([x, np.resize(grid.bounds[1::2], len(x))])])
    # Twice, so that no kernel is mirrored, or corrected, at the place where the outline is cut.
    return scene.area.around(scene.frame, places, 2.5 * smoothing.reach(radius))


def walls_for(scene: Scene, smoothing: Smoothing, grid: Grid) -> Walls | None:
    """The barriers, so far as they matter to these kernels on this grid."""
    if scene.barriers is None:
        return None
    frame, rule = scene.frame, scene.barriers.rule
    segments = scene.barriers.near(frame, scene.ground, 2 * smoothing.reach())
    means = not smoothing.at_centres and bool(smoothing.too_narrow(grid, frame).any())
    return Walls(
        segments, rule, grid, frame, smoothing.kernel, smoothing.radius, smoothing.tolerance, means
    )


def smooth(
    scene: Scene, request: Request, dimensions: int = 2, evidence: Evidence | None = None
) -> Smoothing:
    """`dimensions` is 1 along a network. By default the `evidence` is the scene's samples."""
    kernel = settle_shape(scene, request, evidence.covariances if evidence else None)
    samples, radius = scene.samples, request.radius
    if radius is None:
        return Smoothing(
            samples, kernel, report_radii(samples, request), request.tolerance, "field"
        )
    units, feedback = request.units, request.feedback
    if isinstance(radius, RadiusRule):
        evidence = evidence or Evidence.of(samples, scene.frame, scene.feature_weights)
        selection = evidence.select(radius.name, feedback)
        radius = explain_radius(evidence, selection, radius, kernel, units, feedback, dimensions)
    else:
        feedback.info(Message("Search radius: {radius}.", radius=units.show(radius)))
    checkpoint(feedback, 0.06)
    given = isinstance(request.radius, float) and request.layout.has_cell
    if scene.shapes is not None or (scene.barriers is not None and scene.barriers.rule == "keep"):
        given = False  # these promise to keep the weight
    return Smoothing(
        samples.with_radius(radius),
        kernel,
        radius,
        request.tolerance,
        at_centres=given,
        shapes=scene.shapes,
    )


def settle_shape(scene: Scene, request: Request, covariances: Array | None = None) -> Kernel:
    kernel, feedback = request.kernel, request.feedback
    if scene.frame.is_geodesic and not kernel.is_round:
        raise KdeError(
            "On the globe the kernel is round: an axis ratio and other norms need a flat map. "
            "Leave them at their defaults, or set a projected target CRS."
        )
    if kernel.is_round and kernel.angle:
        feedback.warn(Message("The angle has no effect on a round kernel. Set an axis ratio."))
    if kernel.axis_ratio != 0:
        return kernel
    known = sample_covariance(scene.samples) if covariances is None else covariances
    return fit_shape(kernel, known, feedback)


def report_radii(samples: Samples, request: Request) -> float:
    """Returns their median."""
    show, median = request.units.show, typical(samples.radii)
    request.feedback.info(
        Message(
            "Radii: {smallest} to {largest}, median {median}.",
            smallest=show(samples.radii.min()),
            largest=show(samples.radii.max()),
            median=show(median),
        )
    )
    return median
