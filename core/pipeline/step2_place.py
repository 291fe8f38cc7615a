"""Step 2: clean the features, choose the working CRS, and project into it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from pyproj import CRS

from ..barriers.layer import BarrierLayer
from ..crs.chart import Chart
from ..crs.choice import TRUE_TO_SCALE, Ground, distance_error
from ..crs.fitting import by_polynomial
from ..crs.frame import Frame
from ..geometry.segments import Segments
from ..model.arrays import Array, take
from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError, Message
from ..model.options import RadiusRule
from ..samples.lines import Lines
from ..samples.rows import Rows, carrying_weight
from ..samples.samples import Samples
from ..samples.strays import drop_misplaced
from ..samples.suspects import Witness, drop_far_outliers, near_any
from .framing import ground_under, settle_frame
from .step1_check import Request

if TYPE_CHECKING:
    from ..area.study_area import Area
    from ..samples.polygons import Shapes

_OUTLIER_RADII = 1000  # with a given radius, no point this many radii away is a far outlier
_OUT_OF_SIGHT = 1e11  # CRS units


@dataclass(frozen=True)
class Scene:
    """Samples in the working CRS.

    ground: where they are on the globe, if they have a CRS.
    feature_weights: one weight for each line.
    owner: each sample's input row; None if that is its own number.
    shapes: polygons, for which the samples are only coarse stand-ins.
    """

    samples: Samples
    frame: Frame
    area: Area | None
    ground: Ground | None
    used: int
    skipped: int
    feature_weights: Array | None = None
    owner: Array | None = None
    barriers: BarrierLayer | None = None
    shapes: Shapes | None = None

    @property
    def owners(self) -> Array:
        return np.arange(len(self.samples)) if self.owner is None else self.owner


def place_points(
    layers: Sequence[tuple[Rows, CRS | None]],
    request: Request,
    fixed_radius: bool = True,
    witnesses: Sequence[Witness] = (),
    beside: Ground | None = None,
) -> list[Scene]:
    """One scene for each layer, all in one working CRS. The rows keep their own coordinates.

    A far outlier stays if another of the layers, or one of the `witnesses`, has something there.
    beside: other ground that the working CRS must suit.
    """
    feedback, first_crs = request.feedback, layers[0][1]
    area = read_area(request, first_crs)
    for rows, crs in layers:
        drop_misplaced(rows, crs, feedback, request.suspect_rows)
        rows.require_weight()
    for rows, crs in layers:
        others = [near_any(each.xy, system, crs) for each, system in layers if each is not rows]
        _drop_distant(rows, crs, area, [*witnesses, *others], request)
    ground = None
    if first_crs is not None:
        each = [
            ground_under(rows.xy, Chart(crs or first_crs), rows.bounds).lonlat
            for rows, crs in layers
        ]
        ground = Ground(np.concatenate(each + ([beside.lonlat] if beside else [])), first_crs)
    only_near = fixed_radius and needs_only_near(request)
    frame = settle_frame(
        layers[0][0].xy, ground, area, request, only_near, request.barriers is not None
    )
    barriers = read_barriers(request, first_crs, frame)
    scenes = []
    for rows, crs in layers:
        checkpoint(feedback, 0.03)
        xy = project_rows(rows, crs, frame, feedback, only_near and is_pinned(request), fitted=True)
        rows.require_weight()
        rows.report(feedback)
        samples = Samples(xy, rows.weights, rows.radii)
        owner = None if rows.is_one_each else rows.owner
        if (weighted := carrying_weight(samples.weights)) is not None:
            samples, owner = samples.take(weighted), rows.owner[weighted]
        scenes.append(
            Scene(
                samples,
                frame,
                area,
                ground,
                rows.used_count,
                rows.skipped_count,
                None,
                owner,
                barriers,
            )
        )
    return scenes


def place_lines(rows: Rows, crs: CRS | None, request: Request) -> Scene:
    feedback, lines = request.feedback, Lines.of(rows, crs, request.feedback, request.suspect_rows)
    weights, area, total = rows.feature_weights, read_area(request, crs), 0.0
    rows.require_weight()
    if area is not None:
        from ..area.study_area import clip_segments, nothing_inside, report_outside

        lines, total = lines.near(area.ground, weights)
        if len(lines.segments) == 0:
            raise nothing_inside()
    places = lines.places()
    ground = None if lines.chart is None else ground_under(places, lines.chart)
    frame = settle_frame(places, ground, area, request)
    segments, measure = _measurable(lines.in_frame(frame, feedback), frame, ground, request)
    if area is not None:
        total += np.sum(measure(segments.start, segments.end) * np.abs(weights[segments.owner]))
        outline = area.around(frame, np.concatenate([segments.start, segments.end]), 1.0)
        segments = clip_segments(segments, outline)
        lengths = measure(segments.start, segments.end)
        report_outside(np.sum(lengths * np.abs(weights[segments.owner])), total, feedback)
        rows.drop(~np.isin(rows.owner, segments.owner), Message("outside the study area"))
        rows.require_weight()
    rows.report(feedback)
    if (weighted := carrying_weight(take(weights, segments.owner))) is not None:
        segments = segments.take(weighted)
    samples = Samples.of(
        (segments.start + segments.end) / 2,
        measure(segments.start, segments.end) * take(weights, segments.owner),
        (segments.end - segments.start) / 2,
    )
    line_weights = take(weights, np.flatnonzero(np.bincount(segments.owner)))
    return Scene(
        samples,
        frame,
        area,
        ground,
        rows.used_count,
        rows.skipped_count,
        line_weights,
        segments.owner,
    )


def needs_only_near(request: Request) -> bool:
    """Whether a fixed radius leaves the result free of the data beyond a kernel's reach."""
    return request.study_area is None and request.kernel.axis_ratio != 0


def is_pinned(request: Request) -> bool:
    """Whether the data decides neither the extent nor the radius."""
    return request.layout.extent is not None and isinstance(request.radius, float)


def project_rows(
    rows: Rows,
    crs: CRS | None,
    frame: Frame,
    feedback: Feedback,
    may_park: bool = False,
    fitted: bool = False,
) -> Array:
    """Return the points in the working CRS. Those that have no place there are left out.

    may_park: they are beyond any kernel's reach of the grid, so keep their weight out of sight.
    fitted: they need not land on the very same spot as other points that stand where they do.
    """
    if frame.crs is None:
        return rows.xy
    if fitted and (moved := by_polynomial(rows.xy, rows.bounds, crs, frame.chart)) is not None:
        return moved
    xy = frame.chart.take(rows.xy, crs, feedback)
    if xy is rows.xy or np.isfinite(xy).all():
        return xy
    lost = ~np.isfinite(xy).all(axis=1)
    if may_park and not frame.is_geodesic:
        xy[lost] = _OUT_OF_SIGHT
        return xy
    rows.drop(lost, Message("outside the working CRS"), whole_feature=False)
    return xy[~lost]


def _measurable(
    segments: Segments, frame: Frame, ground: Ground | None, request: Request
) -> tuple[Segments, Callable[[Array, Array], Array]]:
    """The segments, and how to find their lengths: on the ground where the map stretches them."""
    if (
        ground is None
        or request.projection.method == "planar"
        or distance_error(frame, ground.lonlat) <= TRUE_TO_SCALE
    ):
        return segments, frame.lengths
    degree = frame.globe.metres_per_degree / frame.metres_per_unit
    return segments.no_longer_than(degree), frame.ground_lengths


def _drop_distant(
    rows: Rows, crs: CRS | None, area: Area | None, witnesses: Sequence[Witness], request: Request
) -> None:
    if area is not None:
        from ..area.study_area import report_outside

        inside, weights = area.covers(rows.xy, crs), np.abs(rows.weights)
        report_outside(weights.sum(where=inside), weights.sum(), request.feedback)
        rows.drop(~inside, Message("outside the study area"), whole_feature=False)
    else:
        drop_outliers(rows, crs, request, witnesses)


def drop_outliers(
    rows: Rows, crs: CRS | None, request: Request, witnesses: Sequence[Witness] = ()
) -> None:
    """Only where they would decide the raster's extent."""
    if (
        request.study_area is None
        and request.suspect_rows == "skip"
        and request.radius is not None
        and not request.layout.has_bounds
    ):
        clearance = 0 if isinstance(request.radius, RadiusRule) else _OUTLIER_RADII * request.radius
        drop_far_outliers(rows, crs, clearance, witnesses)


def read_area(request: Request, crs: CRS | None) -> Area | None:
    if request.study_area is None:
        return None
    from ..area.study_area import Area  # imported late, so that only study areas need shapely

    return Area(request.study_area, crs, request.feedback)


def read_barriers(request: Request, crs: CRS | None, frame: Frame) -> BarrierLayer | None:
    if request.barriers is None:
        return None
    if frame.is_geodesic:
        raise KdeError(
            "Barriers need a flat map, and this run is on the globe. Map one region at a time, or "
            "set a projected target CRS."
        )
    return BarrierLayer(request.barriers, crs, request.feedback)
