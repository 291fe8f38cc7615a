"""The density of one numeric attribute."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.attribute import (
    LARGEST_VALUE,
    Curve,
    Limits,
    choose_bandwidth,
    from_open_line,
    smooth_values,
    to_open_line,
)
from ..interop.columns import as_numbers
from ..interop.kinds import (
    Numbers,
    Tabular,
    Vector,
)
from ..interop.layers import (
    column_names,
    in_memory,
    numbers_of,
)
from ..model.checks import require_feedback
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel, as_kernel
from ..model.line_kernel import LineKernel
from ..model.messages import KdeError, Message, offered
from ..samples.features import Features
from ..samples.rows import Rows


def attribute_density(
    values: Tabular | Vector | Sequence[float],
    *,
    field: str | None = None,
    weights: Numbers | None = None,
    lower: float | None = None,
    upper: float | None = None,
    boundary: str = "reflection",
    bandwidth: float | str = "silverman",
    kernel: str | Kernel = "gaussian",
    feedback: Feedback = QUIET,
) -> Curve:
    """Σ w · K((x - value) / h) / (h · Σ w), by linear binning and FFT.

    values: numbers, or a frame with the column `field`.
    lower, upper: what the values cannot pass. Rows beyond are skipped and counted.
    boundary: "reflection", "normalise" or "transformation".
    bandwidth: the kernel's radius (σ for the Gaussian), or the name of a rule. The two rules of
    thumb oversmooth a density with several peaks.
    """
    require_feedback(feedback)
    limits, names = Limits(lower, upper, boundary), column_names(in_memory(values))
    if field is None and names:
        raise KdeError("The data has columns. Set field to one of: {names}.", names=offered(names))
    numbers = numbers_of(values, values if field is None else field, "field")
    rows = _usable_rows(numbers, numbers_of(values, weights, "weights"), limits, feedback)
    keep = np.flatnonzero(rows.weights)
    kept, shares = rows.xy[keep, 0], rows.weights[keep]
    transformed = limits.method == "transformation" and limits.count > 0
    if limits.count == 0 and limits.method != "reflection":
        feedback.warn(Message("The boundary method is not used, because no bound is set."))
    data = to_open_line(kept, limits) if transformed else kept
    line = LineKernel(
        as_kernel(kernel), choose_bandwidth(data, shares, bandwidth, as_kernel(kernel), feedback)
    )
    x, density = smooth_values(
        data, shares / shares.sum(), line, Limits() if transformed else limits
    )
    if transformed:
        feedback.info(Message("The bandwidth is on the transformed (log or logit) scale."))
        x, density = from_open_line(x, density, limits)
    return Curve(x, density, line.radius, kept, shares, rows.used_count, rows.skipped_count)


def _usable_rows(values: Any, weights: Any, limits: Limits, feedback: Feedback) -> Rows:
    values = np.asanyarray(values)
    if values.size != max(values.shape, default=0) * (values.size > 0):
        raise KdeError("The values must be one column of numbers. Select one.")
    values = as_numbers(values.ravel(), "values")
    missing = ~(np.abs(values) < LARGEST_VALUE)
    rows = Rows(Features(np.where(missing, 0, values)[:, None], len(values)), weights)
    rows.drop(missing[rows.owner], Message("the value is missing or not a number"))
    rows.drop(
        (rows.xy[:, 0] < limits.low) | (rows.xy[:, 0] > limits.high), Message("outside the bounds")
    )
    rows.require_weight()
    if rows.weights.min() < 0:
        raise KdeError(
            "A probability density cannot have negative weights. Correct or filter them."
        )
    rows.report(feedback)
    return rows
