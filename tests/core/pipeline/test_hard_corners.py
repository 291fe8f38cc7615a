"""Precision where sums are faint, work done in batches, and frames and groups that do not fit."""

from types import SimpleNamespace

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import box
from support import brute, spy

from kernel_density import core
from kernel_density.core import Barriers, Kernel, Projection, Units
from kernel_density.core.analysis import local_mean
from kernel_density.core.barriers import detours
from kernel_density.core.crs.choice import Ground
from kernel_density.core.pipeline import step6_sum
from kernel_density.core.pipeline.framing import _suits

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng
XY = RNG(0).uniform(0, 100, (30, 2))


def test_a_ratios_densities_are_summed_more_finely_than_its_tolerance(monkeypatch):
    summed = spy.calls(monkeypatch, step6_sum, "_at_centres")
    core.relative_risk(XY[:9], XY[9:], crs=None, radius=40, pixel_size=5, tolerance=1e-3)
    assert [each[1].tolerance for each in summed] == pytest.approx([1e-5] * 2)


def test_one_control_supports_its_own_cell_though_its_kernel_is_averaged_over_it():
    options = {"crs": None, "radius": core.RadiusRule(factor=0.001), "pixel_size": 500}
    found = core.relative_risk(XY[:9] + 200, XY[9:] + 200, extent=(0, 0, 1000, 500), **options)
    np.testing.assert_allclose(found.values, [[0, np.nan]], atol=1e-6)


@pytest.mark.parametrize("few_pairs", [0, 1e9])
def test_a_mean_is_right_in_a_faint_rim_by_steps_or_at_once(few_pairs, monkeypatch):
    monkeypatch.setattr(local_mean, "_FEW_PAIRS", few_pairs)
    xy, weights, values = (
        np.array([(0, 0), (70, 0), (90, 25.0)]),
        np.array([1e9, 1, 2]),
        np.array([1.0, 0, 0.6]),
    )
    found = core.local_mean(
        xy, values, weights=weights, crs=None, radius=10, pixel_size=4, kernel="gaussian"
    )
    heights = (
        brute.SHAPES["gaussian"](
            np.linalg.norm(brute.centres(found.grid)[:, :, None] - xy, axis=-1) / 10
        )
        * weights
    )
    known = heights.sum(axis=-1) > 1.01e-4
    assert found.values[known] == pytest.approx(
        (heights @ values)[known] / heights.sum(axis=-1)[known], abs=1e-3
    )


def test_ways_round_are_the_same_when_corners_are_taken_a_few_at_a_time(monkeypatch):
    walls = Barriers(
        [[(40, 20), (45, 50), (40, 80)], [(60, 0), (60, 40)], [(62, 55), (75, 90)]], rule="shortest"
    )

    def values():
        return core.point_density(
            [(30, 50)], crs=None, radius=70, pixel_size=7, barriers=walls
        ).values

    expected = values()
    monkeypatch.setattr(detours, "_AT_ONCE", 300)
    assert values() == pytest.approx(expected)


def test_an_extent_on_another_body_or_off_the_target_map_leaves_the_crs_to_the_data(log):
    here, earth_crs, mars = (
        np.array([(13.0, 52), (13.1, 52.1)]),
        CRS(4326),
        CRS("+proj=longlat +R=3396190"),
    )
    request = SimpleNamespace(projection=Projection(), feedback=log, radius=5.0, kernel=Kernel())
    assert _suits(Ground(here, earth_crs), Ground(here, earth_crs), request, True, False)
    assert not _suits(Ground(here, mars), Ground(here, earth_crs), request, True, False)
    request.projection = Projection(target_crs="+proj=ortho +lon_0=13 +lat_0=52 +datum=WGS84")
    assert not _suits(Ground(-here, earth_crs), Ground(here, earth_crs), request, True, False)


def test_a_group_too_small_for_a_shape_takes_that_of_the_middle_one():
    def cloud(size, stretch):
        return RNG(0).normal(0, size, (40, 2)) * [stretch, 1]

    xy = np.vstack([cloud(10, 1.5), cloud(40, 3), cloud(90, 2), [(0, 0)]])
    stack = core.point_density(
        xy,
        groups=np.repeat(list("abcd"), [40, 40, 40, 1]),
        group_radius="own",
        kernel=Kernel(axis_ratio=0),
        crs=None,
        pixel_size=3,
    )
    rows, columns = np.nonzero(stack["d"].values)
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(
        np.divide(*cloud(40, 3).std(axis=0)), rel=0.12
    )


def test_a_band_that_loses_weight_to_the_extent_is_not_blamed_on_its_cells(log):
    stack = core.point_density(
        XY,
        groups=list("ab") * 15,
        crs=None,
        radius=30,
        pixel_size=3,
        extent=(0, 0, 50, 50),
        feedback=log,
    )
    assert stack.values.any() and "nearer to 100%" not in log.text


def test_a_polygon_that_only_reaches_over_the_border_has_no_say_in_the_radius():
    inside, area = [box(10, 10, 30, 30), box(60, 50, 90, 70)], box(0, 0, 100, 100)
    radii = [
        core.polygon_density(
            [*inside, box(100 - 1e-7, 0, 300, 90)],
            weights=[1, 1, weight],
            crs=None,
            study_area=area,
            pixel_size=5,
        ).radius
        for weight in (1e-6, 1e-3)
    ]
    assert radii[0] == pytest.approx(radii[1], rel=1e-3)


def test_a_cut_polygon_keeps_its_density_on_every_side_of_the_extent():
    options = {"crs": None, "radius": 10, "pixel_size": 5, "units": Units(area="m2")}
    for extent in ((0, 0, 30, 30), (970, 970, 1000, 1000)):
        found = core.polygon_density(
            [box(0, 0, 1000, 1000)], weights=[1e6], extent=extent, **options
        )
        assert found.values[2:4, 2:4] == pytest.approx(1, rel=1e-3)
