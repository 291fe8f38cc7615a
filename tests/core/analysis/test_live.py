"""The live heatmap against brute force."""

import numpy as np
import pytest
from support import brute, earth
from support.log import Log

from kernel_density.core import Kernel
from kernel_density.core.analysis.live import LiveMap
from kernel_density.core.model.arrays import mesh
from kernel_density.core.samples.features import as_points

RNG = np.random.default_rng(1)
XY = np.vstack([RNG.normal(0, 150, (30_000, 2)), RNG.uniform(-900, 900, (500, 2))])
WEIGHTS = RNG.choice([1, 5, -2.0], len(XY))
SHAPE = (90, 120)


def view(west, south, east, north):
    pixels = [
        np.linspace(*ends, 2 * side + 1)[1::2]
        for ends, side in zip([(south, north), (west, east)], SHAPE)
    ]
    return mesh((west, south, east, north), 25).reshape(25, 25, 2), pixels[1][::7], pixels[0][::7]


@pytest.mark.parametrize(("radius", "side"), [(200, 2000), (20, 100), (900, 300)])
def test_any_view_is_within_a_percent_of_brute_force(radius, side):
    nodes, x, y = view(-side * 0.4, -side / 2, side * 0.8, side * 0.4)
    picture = LiveMap(as_points(XY), WEIGHTS, None, Log()).draw(
        nodes, None, SHAPE, Kernel(), radius, Log()
    )
    heights = (
        1 - ((x[:, None] - XY[:, 0]) ** 2 + (y[:, None, None] - XY[:, 1]) ** 2) / radius**2
    ).clip(0) ** 2
    assert (
        brute.error_of_peak(picture.values[::7, ::7], heights @ WEIGHTS * 3e6 / (np.pi * radius**2))
        < 0.012
    )
    assert not picture.is_blurred


def test_kernels_too_small_to_see_are_widened_and_keep_their_weight():
    live = LiveMap(as_points(XY), None, None, Log())
    picture = live.draw(view(-6000, -4500, 6000, 4500)[0], None, SHAPE, Kernel(), 5, Log())
    assert picture.is_blurred and picture.values.sum() * 0.1**2 == pytest.approx(len(XY), rel=0.02)
    assert not live.draw(view(1e5, 0, 2e5, 1e5)[0], None, SHAPE, Kernel(), 5, Log()).values.any()


def test_the_globe_is_drawn_across_the_seam():
    live = LiveMap(as_points([(179, 10), (0, 0), (-90, 50), (80, -40)]), None, 4326, Log())
    nodes, x, y = view(160, -5, 200, 25)
    values = live.draw(nodes, 4326, SHAPE, Kernel(), 1e6, Log()).values[::7, ::7]
    lon, lat = np.meshgrid(x, y)
    metres = earth.GEOD.inv(lon, lat, 179 + 0 * lon, 10 + 0 * lat)[2]
    assert (
        brute.error_of_peak(values, 3 / (np.pi * 1e6) * (1 - (metres / 1e6) ** 2).clip(0) ** 2)
        < 0.02
    )


def test_a_far_point_is_drawn_just_when_a_run_with_that_radius_would_keep_it():
    xy = np.vstack([XY[:200], [(90_000, 0)]]) + [500_000, 5_500_000]
    live, nodes = (
        LiveMap(as_points(xy), None, 32633, Log()),
        view(589_800, 5_499_800, 590_200, 5_500_200)[0],
    )
    assert [
        live.draw(nodes, 32633, SHAPE, Kernel(), radius, Log()).values.any() for radius in (50, 150)
    ] == [False, True]
