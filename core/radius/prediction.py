"""The σ at which a local mean best predicts each value from the others."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..model.arrays import Array, chunks, distinct_rows
from ..model.feedback import Feedback, as_check
from ..model.trees import quick_tree
from .cross_validation import search_sigma
from .scales import extent_of
from .selectors import Selection, no_optimum, too_few

_EXACT, _JUDGED = 2000, 4000  # points: up to which none is binned, and at most how many are scored
_REACH, _BIN = 5.0, 0.4  # σ
_NARROWEST, _GAIN = 1e-3, 1e-9  # of the normal reference, and of the score


def select_for_mean(
    weights: Array, values: Array, points: Array, fallback: float, feedback: Feedback
) -> Selection:
    if len(points) < 3 or np.ptp(values) == 0:
        return too_few(fallback)
    values, check = (values - values.mean()) / values.std(), as_check(feedback)
    # Picked by place, so that the rows' order does not matter.
    judged = np.argsort((points - points.min(axis=0)) @ [1e3 * np.pi, 1e3 * np.e] / fallback % 1)[
        :_JUDGED
    ]
    own, own_weights, own_values = points[judged], weights[judged], values[judged]
    nearest = quick_tree(points).query(own, 2)[1]
    beside = values[np.where(nearest[:, 0] == judged, nearest[:, 1], nearest[:, 0])]

    def errors(sigmas: Array) -> Array:
        which, places = np.arange(len(points)), points
        if len(points) > _EXACT:
            which = distinct_rows((points - points.min(axis=0)) // (_BIN * sigmas.min()))[1].ravel()
            places = np.column_stack(
                [np.bincount(which, at) / np.bincount(which) for at in points.T]
            )
        masses, moments = np.bincount(which, weights), np.bincount(which, weights * values)
        tree, total = quick_tree(places), np.zeros(len(sigmas))
        for part in chunks(len(judged), 500):
            check()
            pairs = cKDTree(own[part]).sparse_distance_matrix(
                tree, _REACH * sigmas.max(), 2, "ndarray"
            )
            one, other, count = pairs["i"], pairs["j"], len(own[part])
            left_out = own_weights[part][one] * (other == which[judged[part]][one])
            mass = (masses[other] - left_out).clip(0)
            moment = (moments[other] - left_out * own_values[part][one]) * (mass > 1e-9 * left_out)
            for number, sigma in enumerate(sigmas):
                heights = np.exp(-0.5 * (pairs["v"] / sigma) ** 2) * (mass > 1e-9 * left_out)
                below, above = (np.bincount(one, heights * each, count) for each in (mass, moment))
                # Far from all the others, a Gaussian's mean is the nearest one's value.
                mean = np.divide(above, below, out=beside[part].copy(), where=below > 0)
                total[number] += own_weights[part] @ (mean - own_values[part]) ** 2
        return total / own_weights.sum() + _GAIN * np.log(sigmas)

    limits = _NARROWEST * fallback, max(8 * fallback, 2 * extent_of(points))
    search = search_sigma(errors, [fallback, fallback / 8], limits, len(points) <= _EXACT)
    if not search.at_edge:
        return Selection(search.sigma, search=search)
    return no_optimum(search, fallback)
