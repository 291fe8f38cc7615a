"""The local mean of a value that points carry."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..analysis.local_mean import LOOSEST, mean_field
from ..interop.kinds import (
    DEFAULT_CRS,
    AreaLike,
    BarriersLike,
    CrsLike,
    ExtentLike,
    Numbers,
    Points,
    Radius,
)
from ..interop.layers import numbers_of, point_layer
from ..model.arrays import Array, span
from ..model.checks import require_choice, require_kind
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import AUTOMATIC, Projection, RadiusRule
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.step1_check import Request, check_request
from ..pipeline.step2_place import place_points
from ..pipeline.step3_smooth import smooth
from ..pipeline.step4_lay_out import lay_out
from ..pipeline.step6_sum import Band
from ..pipeline.step7_describe import describe
from ..radius.prediction import select_for_mean
from ..radius.rules import Evidence
from ..raster.surface import Surface
from ..samples.rows import as_column

_LARGEST = float(np.finfo(np.float32).max) / 4


def local_mean(
    xy: Points,
    values: Numbers,
    *,
    name: str | None = None,
    weights: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    radius: Radius = None,
    pixel_size: float | None = None,
    extent: ExtentLike = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-3,
    study_area: AreaLike = None,
    barriers: BarriersLike = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> Surface:
    """Σ w K v / Σ w K (Nadaraya and Watson), in the values' own unit. NoData far from all points.

    Where few points are near, it is just their own values, however unusual those are.

    values: a column's name, or one number for each feature.
    name: what they are, for the result's unit. By default the column's name.
    tolerance: the largest error of any cell, as a share of the values' range; 0.001 at most.
    The rule "least_squares" minimises the error of each value, left out in turn.
    The other arguments are those of `point_density`.
    """
    layer = point_layer(xy, crs)
    request = check_request(
        layer.crs,
        radius=radius,
        kernel=kernel,
        projection=projection,
        units=units,
        feedback=feedback,
        pixel_size=pixel_size,
        extent=extent,
        tolerance=tolerance,
        study_area=study_area,
        suspect_rows=suspect_rows,
        barriers=barriers,
    )
    require_choice(units.value, ["density"], "value")
    require_kind(values is not None, "values", values, '"price"')
    rows = layer.rows(weights)
    column = as_column(numbers_of(layer.table, values, "values"), rows.count, "values")
    rows.drop(
        ~(np.abs(column) < _LARGEST)[rows.owner], Message("the value is missing or not a number")
    )
    (scene,) = place_points([(rows, layer.crs)], request)
    own, samples = column if scene.owner is None else column[scene.owner], scene.samples
    _check(own, span(samples.weights)[0], request)
    evidence = None
    if isinstance(request.radius, RadiusRule):
        judges = {"least_squares": partial(select_for_mean, np.asarray(samples.weights), own)}
        evidence = replace(Evidence.of(samples, scene.frame), judges=judges)
    smoothing = replace(smooth(scene, request, evidence=evidence), at_centres=True)
    smoothing, grid = lay_out(scene, smoothing, request)
    if (
        smoothing.radius * smoothing.kernel.quartic_radius()
        < grid.cell_width * scene.frame.metres_per_unit
    ):
        feedback.warn(
            Message(
                "The cells are larger than the radius, so points between their centres are "
                "missed. Use smaller cells."
            )
        )
    name = name or (
        values if isinstance(values, str) else str(getattr(values, "name", None) or "value")
    )
    band = Band(
        mean_field(scene, smoothing, own, grid, feedback),
        Message("mean of {field}", field=name),
        has_nodata=True,
        of_kernels=False,
        tags={"VALUE": "mean"},
    )
    return describe(band, scene, smoothing, grid, request)


def _check(values: Array, lightest: float, request: Request) -> None:
    (low, high), feedback = span(values), request.feedback
    if lightest < 0:
        raise KdeError("A mean cannot have negative weights. Correct or filter them.")
    feedback.info(Message("Values: {low} to {high}.", low=low, high=high))
    for end in {low, high} & {-9999, -999, -99999, 9999, 99999}:
        rest = values[values != end]
        if len(rest) > 2 and np.abs(rest - end).min() > 3 * np.ptp(rest):
            feedback.warn(
                Message(
                    "The value {value} may stand for “unknown”, and is averaged in. If so, filter "
                    "it out.",
                    value=end,
                )
            )
    if 0 < high - low < 1e-4 * max(-low, high):
        feedback.warn(
            Message(
                "The values differ so little beside their size that a raster rounds off much of "
                "the difference. Subtract a constant from them."
            )
        )
    if request.tolerance > LOOSEST:
        feedback.warn(Message("A mean is always computed to a tolerance of 0.001 or better."))
    if request.study_area is not None and request.study_area.correction == "none":
        feedback.warn(
            Message("A mean is the same with no edge correction as with the default one.")
        )
