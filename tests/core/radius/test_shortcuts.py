"""The shortcuts that large samples take, against what small ones do."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

from kernel_density.core import Adaptive, Kernel, RadiusRule, line_density, point_density
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine.kernel_space import KernelSpace
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.radius import neighbours, per_point
from kernel_density.core.radius.rules import fit_shape, sample_covariance
from kernel_density.core.radius.selectors import select_sigma
from kernel_density.core.samples.samples import Samples

FLAT, RNG = Frame(None, 1.0), np.random.default_rng
pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")


def samples(xy, weights=1.0):
    return Samples(np.array(xy, float), np.full(len(xy), weights), np.ones(len(xy)))


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_thinned_neighbours_are_a_few_percent_off(scale, monkeypatch):
    xy, k = RNG(0).normal(5, 1, (3000, 2)) * scale, 400
    monkeypatch.setattr(neighbours, "_EXACT_WORK", 1_000_000)
    space, true = KernelSpace(FLAT, Kernel(), xy[0]), cKDTree(xy).query(xy, [k + 1])[0][:, 0]
    radii, is_exact = neighbours.neighbour_radii(xy, k, space, True, QUIET)
    errors = np.abs(radii / true - 1)
    assert not is_exact and np.median(errors) < 0.05 and errors.max() < 0.3
    assert len(np.unique(radii)) < 2500


@pytest.mark.parametrize(("tolerance", "tag"), [(0, "0.0"), (1e-4, "0.001"), (0.01, "0.01")])
def test_thinning_is_told_and_a_tolerance_of_0_forbids_it(tolerance, tag, monkeypatch, log):
    monkeypatch.setattr(neighbours, "_EXACT_WORK", 1000)
    settings = {"adaptive": Adaptive("neighbours", 200), "tolerance": tolerance, "feedback": log}
    surface = point_density(RNG(0).random((400, 2)), crs=None, **settings)
    assert surface.tags["TOLERANCE"] == tag and ("approximately" in log.text) == bool(tolerance)


def test_the_typical_balloon_of_many_points_holds_k_of_them():
    xy = RNG(0).random((60_000, 2))
    radius = per_point.typical_balloon_radius(samples(xy), 90, FLAT, Kernel())
    assert np.pi * radius**2 * len(xy) == pytest.approx(90, rel=0.08)


def test_the_radius_factor_multiplies():
    xy = RNG(0).random((9, 2))
    plain, tripled = (
        point_density(xy, crs=None, radius=RadiusRule(factor=f)).radius for f in (1, 3)
    )
    assert tripled == pytest.approx(3 * plain)


def test_one_straight_line_spreads_as_a_uniform_distribution():
    """SD is the length over √12, which is less than the median distance over √ln 2."""
    assert line_density([[(0, 0), (120, 0)]], crs=None).radius == pytest.approx(0.9 * 120 / 12**0.5)


def test_a_shape_is_fitted_up_to_a_hundred_to_one_whatever_the_weights_sign():
    cross = samples([(-90, 0), (90, 0), (0, 1), (0, -1)], -0.5)
    kernel = fit_shape(Kernel(axis_ratio=0), sample_covariance(cross), QUIET)
    assert (kernel.axis_ratio, kernel.angle) == pytest.approx((90, 90))


def test_a_few_repeats_are_told_and_the_rule_stands():
    points = RNG(0).normal(size=(100, 1))
    selection = select_sigma(
        np.vstack([points, points[:3]]), np.ones(103), "likelihood", 0.4, QUIET
    )
    assert selection.found and "2.91% of the values repeat" in str(selection.warnings[0])
