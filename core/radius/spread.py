"""How far the data spreads, and the rules of thumb that follow from it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..crs.frame import Frame
from ..model.arrays import Array, constant, is_constant, span

SILVERMAN = 0.9


@dataclass(frozen=True)
class Spread:
    """The weighted mean centre in the working CRS, and distances from it in metres."""

    centre: tuple[float, float]
    standard_distance: float
    median_distance: float

    def arcgis_radius(self, count: float) -> float:
        """Esri's documented default: a quartic radius of 0.9 · min(SD, Dm / √ln 2) · n^-0.2."""
        robust = self.median_distance / math.sqrt(math.log(2))
        return 0.9 * min(self.standard_distance, robust or math.inf) * count**-0.2


def measure_spread(xy: Array, weights: Array, frame: Frame) -> Spread:
    """`weights` must be positive."""
    if frame.is_geodesic:
        centre = frame.globe.mean_position(xy, weights)
    else:
        # From the first point, so that identical points have a spread of exactly 0.
        x, y = (xy[0, axis] + weighted_mean(xy[:, axis] - xy[0, axis], weights) for axis in (0, 1))
        centre = x, y
    distance = distances_from(centre, xy, frame)
    standard = math.sqrt(weighted_mean(distance**2, weights))
    return spread_about(centre, standard, weighted_quantile(distance, weights, 0.5), frame)


def distances_from(centre: tuple[float, float], xy: Array, frame: Frame) -> Array:
    axes = zip(frame.in_metres(xy).T, frame.in_metres(np.array([centre]))[0])
    return frame.ground_distance(np.sqrt(sum(np.square(axis - at) for axis, at in axes)))


def spread_about(
    centre: tuple[float, float], standard: float, median: float, frame: Frame
) -> Spread:
    # What rounding leaves of a true zero is a few units in the coordinates' last place.
    noise = 1e-15 * max(map(abs, centre)) * frame.metres_per_unit + 1e-8 * frame.is_geodesic
    return Spread(
        centre, standard * (standard > noise), median * (median > noise + 1e-12 * standard)
    )


def weighted_mean(values: Array, weights: Array) -> float:
    return float(values.mean() if is_constant(weights) else np.average(values, weights=weights))


def weighted_quantile(values: Array, weights: Array, share: float) -> float:
    """With whole-number weights, the median is the ordinary one of the repeated values."""
    if is_constant(weights):
        return float(np.quantile(values, share))
    order = np.argsort(values)
    running = np.cumsum(weights[order])
    half, slack = running[-1] * share, running[-1] * 1e-13
    return float(values[order[np.searchsorted(running, [half - slack, half + slack])]].mean())


def effective_count(weights: Array) -> float:
    """Kish's (Σw)² / Σw²: how many equal weights carry as much information."""
    if is_constant(weights):
        return float(len(weights))
    relative = weights / span(weights)[1]
    return float(relative.sum() ** 2 / np.sum(relative**2))


def covariance(xy: Array, weights: Array) -> Array:
    """The weighted covariance of the columns, with divisor n."""
    centred = [column - column[0] for column in xy.T]
    centred = [column - weighted_mean(column, weights) for column in centred]
    return np.array([[weighted_mean(a * b, weights) for a in centred] for b in centred])


def normal_reference(covariances: Array, count: float) -> float:
    """The Gaussian σ that is best if the data is itself normal: √(sx · sy) · n^(-1/6)."""
    variances = np.diag(covariances) * (count / (count - 1) if count >= 2 else 2)
    if variances.min() <= 1e-18 * variances.max():  # all on one line along an axis
        variances = np.full(2, variances.mean())
    return float(variances.prod() ** 0.25 * count ** (-1 / 6))


def thumb_scale(values: Array, weights: Array) -> float:
    """min(sd, IQR / 1.349) · n^-0.2, of which the rules of thumb on a line are multiples."""
    count = effective_count(weights)
    variance = covariance(values[:, None], weights)[0, 0] * (
        count / (count - 1) if count >= 2 else 2
    )
    ranked = weights if np.ptp(weights) else constant(1.0, len(values))
    low, high = (weighted_quantile(values, ranked, share) for share in (0.25, 0.75))
    return min(math.sqrt(variance), (high - low) / 1.349 or math.inf) * count**-0.2
