"""Step 1: check the caller's options, before any work is done."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import CRS

from ..engine import accelerator
from ..interop.layers import as_barriers, as_extent, as_study_area
from ..model.checks import (
    optional_length,
    require_choice,
    require_feedback,
    require_kind,
    require_tolerance,
)
from ..model.feedback import Feedback
from ..model.kernels import Kernel, as_kernel
from ..model.messages import KdeError, Message
from ..model.options import (
    RADIUS_RULES,
    SPREAD_RULES,
    SUSPECT_ROWS,
    Barriers,
    Projection,
    RadiusRule,
    StudyArea,
)
from ..model.units import Units
from ..raster.layout import Layout


@dataclass(frozen=True)
class Request:
    """The options that every estimate shares. `radius` is None if each point has its own."""

    radius: float | RadiusRule | None
    kernel: Kernel
    tolerance: float
    layout: Layout
    projection: Projection
    study_area: StudyArea | None
    units: Units
    feedback: Feedback
    executor: Executor | None
    suspect_rows: str
    barriers: Barriers | None = None


def check_request(
    crs: CRS | None,
    *,
    radius: Any,
    kernel: str | Kernel,
    projection: Projection,
    units: Units,
    feedback: Feedback,
    pixel_size: float | None = None,
    extent: Any = None,
    tolerance: float = 1e-4,
    study_area: Any = None,
    executor: Executor | None = None,
    own_radii: bool = False,
    suspect_rows: str = "skip",
    barriers: Any = None,
) -> Request:
    """`crs` is the input's, in which a bare extent is given."""
    accelerator.begin_run()
    require_feedback(feedback)
    require_kind(isinstance(units, Units), "units", units, 'Units("count")')
    require_kind(
        isinstance(projection, Projection), "projection", projection, "Projection(target_crs=3067)"
    )
    can_run = executor is None or (
        hasattr(executor, "submit") and not hasattr(executor, "get_executor")
    )
    require_kind(can_run, "executor", executor, "client.get_executor()")
    require_tolerance(tolerance)
    require_choice(suspect_rows, SUSPECT_ROWS, "suspect_rows")
    layout = Layout.of(pixel_size, as_extent(extent), crs, projection.template, units)
    radius, kernel = None if own_radii else _as_radius(radius), as_kernel(kernel)
    request = Request(
        radius,
        kernel,
        tolerance,
        layout,
        projection,
        as_study_area(study_area),
        units,
        feedback,
        executor,
        suspect_rows,
        as_barriers(barriers),
    )
    if request.barriers is not None:
        _require_fit_for_barriers(request)
    return request


def not_with_barriers(option: Message) -> KdeError:
    return KdeError(
        "Barriers cannot be combined with {option}. Leave out one or the other.", option=option
    )


def _require_fit_for_barriers(request: Request) -> None:
    if request.radius is None:
        raise not_with_barriers(Message("a radius for each point"))
    if not request.kernel.is_round:
        raise not_with_barriers(Message("a kernel that is not round"))
    if request.study_area is not None and request.study_area.correction == "reflection":
        raise not_with_barriers(Message("the edge correction by reflection"))


def require_fit_for_lines(request: Request) -> None:
    """Refuse what only suits points in the open plane."""
    kernel = request.kernel
    if not kernel.is_round or kernel.angle or kernel.decay:
        raise KdeError(
            "Lines and networks take no norm, axis ratio, angle or decay. Name a kernel."
        )


def require_spread_rule(request: Request) -> None:
    rule = request.radius
    if isinstance(rule, RadiusRule) and rule.name not in SPREAD_RULES:
        raise KdeError(
            "The rule “{rule}” judges points in the open plane, and does not suit lines or "
            "polygons. Use one of: {choices}.",
            rule=RADIUS_RULES[rule.name],
            choices=[RADIUS_RULES[name] for name in SPREAD_RULES],
        )


def is_listed(radius: Any) -> bool:
    """Whether it is one for each feature."""
    return np.ndim(radius) > 0


def _as_radius(radius: Any) -> float | RadiusRule:
    if isinstance(radius, RadiusRule):
        return radius
    if isinstance(radius, str):
        return RadiusRule(radius)
    if is_listed(radius):
        raise KdeError("This estimate takes one radius, not one for each feature.")
    if hasattr(radius, "__float__"):  # as the result of `search_radius` has
        radius = float(radius)
    return optional_length(radius, Message("The search radius")) or RadiusRule()
