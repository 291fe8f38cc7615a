import numpy as np
import pytest
from pyproj import CRS, Geod
from scipy import ndimage
from shapely.geometry import MultiPolygon, Polygon
from support import brute, earth

from kernel_density.core import Grid, KdeError, Projection, point_density
from kernel_density.core.analysis.thresholds import checked_levels
from kernel_density.core.api.hot_spots import hot_spots
from kernel_density.core.geometry.coverage import covered_share
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.raster import blocks

HERE = np.array([500_000.0, 5_500_000.0])
EDGE = 20_037_508.342789244  # of Web Mercator


def spots_of(values, grid, levels, kind, log, *points):
    return hot_spots(
        blocks.Blocks(grid, lambda window: values[window.slices]),
        levels=levels,
        level_type=kind,
        feedback=log,
        **dict(zip(("points", "crs"), points)),
    )


def around(xy, levels, kind, log, **settings):
    surface = point_density(xy, **{"crs": 32633, "radius": 100, "pixel_size": 2, **settings})
    return spots_of(surface.values, surface.grid, levels, kind, log, xy, settings.get("crs", 32633))


def polygon(spot):
    return Polygon(spot.rings[0], spot.rings[1:])


def radius(spot):
    return (spot.area_km2 * 1e6 / np.pi) ** 0.5


def test_shares_of_volume_are_not_shares_of_the_peak(log):
    wide, core = around([HERE], [50, 95], "volume", log)
    assert [radius(core), radius(wide)] == pytest.approx([45.4, 79.5], rel=0.005)
    assert [core.share, wide.share] == pytest.approx([0.5, 0.95], abs=0.005)
    assert np.ptp(np.hypot(*(core.rings[0] - HERE).T)) < 0.1  # no stair-steps
    assert radius(around([HERE], [5], "peak", log)[0]) == pytest.approx(88.1, rel=0.005)
    assert radius(around([HERE], [95.493 / 4], "value", log)[0]) == pytest.approx(70.7, rel=0.005)


def test_the_home_range_of_a_gaussian(log):
    (spot,) = around([HERE], [95], "volume", log, kernel="gaussian", pixel_size=5)
    assert spot.area_km2 == pytest.approx(-2 * np.pi * 0.1**2 * np.log(0.05), rel=0.005)


def test_spots_are_ranked_and_counted(log):
    spots = around(HERE + [(1, 1), (1001, 1), (1001, 1), (1001, 1)], [1, 50], "value", log)
    assert [(spot.level, spot.rank, spot.count) for spot in spots] == [
        (1, 1, 3),
        (1, 2, 1),
        (50, 1, 3),
        (50, 2, 1),
    ]
    assert [spot.peak for spot in spots.peaks] == pytest.approx([3 * 95.493, 95.493], 1e-4)
    assert spots[0].peak_xy == tuple(HERE + [1001, 1]) and not log.warnings


def test_a_ring_keeps_its_hole(log):
    turn = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    (spot,) = around(
        HERE + 300 * np.column_stack([np.cos(turn), np.sin(turn)]), [90], "volume", log
    )
    assert len(spot.rings) == 2 and spot.area_km2 == pytest.approx(
        polygon(spot).area / 0.9996**2 / 1e6
    )


def test_the_rasters_edge_is_reported(log):
    around([HERE], [50], "volume", log, extent=(*HERE, *(HERE + 200)))
    assert "edge cuts off 1" in log.warned


@pytest.mark.parametrize("seed", range(5))
def test_noise_and_nodata_read_in_strips_give_valid_polygons(seed, log, monkeypatch):
    monkeypatch.setattr(blocks, "_STRIP_CELLS", 200)
    rng = np.random.default_rng(seed)
    values = rng.integers(0, 4, (40, 50)).astype(float)
    values[rng.random(values.shape) < 0.05] = np.nan
    spots = spots_of(values, Grid(None, 0, 40, 1, 1, 50, 40), [2], "value", log)
    assert len(spots) == ndimage.label(values >= 2)[1]
    assert all(polygon(spot).is_valid for spot in spots)
    assert sum(spot.share for spot in spots) == pytest.approx(
        values[values >= 2].sum() / np.nansum(values)
    )


@pytest.mark.parametrize("crs", [4326, 3857])
def test_areas_are_true_whatever_the_grid(crs, log):
    projection = Projection("geodesic") if crs == 4326 else Projection(target_crs=crs)
    (spot,) = around([(15, 60)], [50], "volume", log, crs=4326, projection=projection)
    assert radius(spot) == pytest.approx(45.4, rel=0.005) and spot.count == 1


def test_volume_on_a_degree_grid_is_weighted_by_area(log):
    values = np.zeros((180, 360))
    values[[*range(20, 30), *range(80, 90)], 100:110] = 1
    spots = spots_of(values, Grid(CRS(4326), -180, 90, 1, 1, 360, 180), [0.5], "value", log)
    areas = [Geod(ellps="WGS84").geometry_area_perimeter(polygon(spot))[0] / 1e6 for spot in spots]
    assert [spot.area_km2 for spot in spots] == pytest.approx(areas, rel=1e-3)
    # The outlines cut the boxes' corners.
    boxes = np.diff(np.sin(np.radians([[0, 10], [60, 70]]))).ravel()
    assert [spot.share for spot in spots] == pytest.approx(boxes / boxes.sum(), rel=0.012)


def test_levels_as_people_write_them():
    for text in ("50,95", " 50 , 95 ", "50% 95%", "50；95", "50;95;50"):
        assert checked_levels(text, "volume") == [50, 95]
    for text in ("", "high", "0", "101", "nan"):
        with pytest.raises(KdeError):
            checked_levels(text, "volume")


def all_parts(spot):
    return MultiPolygon([Polygon(part[0], part[1:]) for part in spot.parts])


@pytest.mark.parametrize(
    ("crs", "left", "width"),
    [(4326, -180, 360), (4326, 0, 360), (4326, 100, 150), (3857, -EDGE, 2 * EDGE)],
)
@pytest.mark.parametrize("longitude", [179.9, -180, -179.2])
def test_a_spot_on_the_180th_meridian_is_one(crs, left, width, longitude, log, monkeypatch):
    monkeypatch.setattr(blocks, "_STRIP_CELLS", 20_000)
    cell = width / round(width / (0.1 if crs == 4326 else 10_000))
    grid = Grid(
        CRS(crs), left, -10 if crs == 4326 else -1.1e6, cell, cell, round(width / cell), 160
    )
    at = earth.moved(brute.centres(grid).reshape(-1, 2), crs, 4326)
    near = np.flatnonzero(np.abs(at[:, 0]) > 170)
    apart = earth.GEOD.inv(*at[near].T, *np.broadcast_to([longitude, -17.0], (len(near), 2)).T)[2]
    values = np.zeros(grid.cells)
    values[near] = brute.SHAPES["quartic"](apart / 500_000)
    (spot,) = spots_of(
        values.reshape(grid.shape),
        grid,
        [50],
        "peak",
        log,
        [(179.8, -17), (-179.5, -17), (0, -17)],
        4326,
    )
    assert radius(spot) == pytest.approx(500_000 * (1 - 0.5**0.5) ** 0.5, rel=0.003)
    assert (len(spot.parts), spot.count) == (2, 2) and spot.share == pytest.approx(
        1 - 0.5**1.5, abs=0.01
    )
    assert all_parts(spot).is_valid and not log.warnings
    assert np.abs(all_parts(spot).bounds[::2]) == pytest.approx(180 if crs == 4326 else EDGE)
    peak = earth.moved([spot.peak_xy], crs, 4326)[0]
    assert abs(peak[0]) <= 180 and earth.GEOD.inv(*peak, longitude, -17)[2] < 9000


@pytest.mark.parametrize("latitude", [90, -90, 88])
def test_a_spot_round_a_pole_is_whole(latitude, log):
    settings = {
        "crs": 4326,
        "radius": 900_000,
        "pixel_size": 20_000,
        "projection": Projection("geodesic"),
    }
    (spot,) = around([(30, latitude)], [50], "peak", log, **settings)
    assert radius(spot) == pytest.approx(900_000 * (1 - 0.5**0.5) ** 0.5, rel=0.005)
    assert len(spot.parts) == 1 and not log.warnings


@pytest.mark.parametrize("seed", range(3))
def test_each_spots_peak_share_and_cut_edge_are_those_of_its_cells(seed, log, monkeypatch):
    monkeypatch.setattr(blocks, "_STRIP_CELLS", 130)
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(37, 41)), 1).astype(
        np.float32
    )
    grid = Grid(None, 100, 900, 2, 3, 41, 37)
    spots = spots_of(values, grid, [0.2], "value", log)
    labels, count = ndimage.label(values >= 0.2)
    numbers = np.arange(1, count + 1)
    shares = ndimage.sum(values, labels, numbers) / values[values > 0].sum()
    peaks = [
        brute.centres(grid)[at]
        for at in ndimage.maximum_position(values, labels, numbers[np.argsort(-shares)])
    ]
    assert [spot.share for spot in spots] == pytest.approx(sorted(shares, reverse=True), rel=1e-5)
    assert np.array_equal([spot.peak_xy for spot in spots], peaks)
    cut = {*labels[[0, -1]].ravel(), *labels[:, [0, -1]].ravel()} - {0}
    assert f"cuts off {len(cut)} of" in log.warned


@pytest.mark.parametrize(
    ("cell", "cut"), [((0, 3), 1), ((6, 3), 1), ((3, 0), 1), ((3, 6), 1), ((1, 1), 0), ((5, 5), 0)]
)
def test_a_spot_is_cut_by_any_of_the_four_edges(cell, cut, log, monkeypatch):
    monkeypatch.setattr(blocks, "_STRIP_CELLS", 7)
    values = np.zeros((7, 7))
    values[cell] = 4
    (spot,) = spots_of(values, Grid(None, 0, 7, 1, 1, 7, 7), [1], "value", log)
    assert len(log.warnings) == cut
    assert (spot.area_km2 * 1e6, spot.share) == pytest.approx((1, 1), rel=1e-3)


@pytest.mark.parametrize("level", [1, 33, 90, 100])
def test_a_level_of_volume_falls_between_the_values_that_sorting_finds(level, log):
    values = (
        np.random.default_rng(1)
        .lognormal(0, 0.5 if level == 33 else 3, (30, 40))
        .astype(np.float32)
    )
    values[0, :3] = -5, np.inf, np.nan
    ranked = np.append(np.sort(values.ravel()[3:])[::-1].astype(float), 0)
    last = min(np.searchsorted(ranked.cumsum(), ranked.sum() * level / 100), len(ranked) - 2)
    threshold = spots_of(values, Grid(None, 0, 30, 1, 1, 40, 30), [level], "volume", log)[
        0
    ].threshold
    assert ranked[last + 1] < threshold < ranked[last] and "negative values" in log.warned


def test_a_raster_with_nothing_to_outline(log):
    grid = Grid(None, 0, 2, 1, 1, 2, 2)
    assert not spots_of(np.ones((2, 2)), grid, [3], "value", log) and "Spots: 0" in log.warned
    with pytest.raises(KdeError, match="no value above 0"):
        spots_of(-np.ones((2, 2)), grid, [50], "peak", log)
    assert checked_levels("-0,5;1e3", "value") == [-0.5, 1000] and checked_levels(
        "100 0.5", "peak"
    ) == [100, 0.5]
    assert len(checked_levels(",".join(map(str, range(100))), "value")) == 100
    with pytest.raises(KdeError, match="1 to 100 numbers"):
        checked_levels(",".join(map(str, range(101))), "value")


def kernel_on_180(crs, grid):
    """Cells off the map repeat what lies beyond its seam, as some warps fill them."""
    at = earth.moved(brute.centres(grid).reshape(-1, 2), crs, 4326)
    apart = earth.GEOD.inv(*at.T, *np.broadcast_to([179.0, 30], at.shape).T)[2]
    return brute.SHAPES["quartic"](np.nan_to_num(apart, nan=9e9) / 2e6).reshape(grid.shape)


def test_a_column_that_repeats_the_first_is_left_out(log):
    grid = Grid(CRS(4326), -180.25, 60, 0.5, 0.5, 721, 120)
    (spot,) = spots_of(kernel_on_180(4326, grid), grid, [0.25], "value", log)
    assert spot.area_km2 == pytest.approx(np.pi * 2000**2 / 2, rel=0.005) and not log.warnings


@pytest.mark.parametrize("crs", ["ESRI:54009", 8857])
def test_a_spot_on_a_curved_edge_has_its_true_area_in_two_halves_and_a_warning(crs, log):
    grid = Grid(CRS(crs), -2.01e7, 6e6, 3e4, 3e4, 1340, 170)
    spots = spots_of(kernel_on_180(crs, grid), grid, [0.25], "value", log)
    assert sum(spot.area_km2 for spot in spots) == pytest.approx(np.pi * 2000**2 / 2, rel=0.015)
    assert len(spots) == 2 and "2 of these spots reach the edge" in log.warned


@pytest.mark.parametrize(
    ("place", "parts"), [((179.9999, -17), 2), ((-180, 70), 2), ((179.99, 5), 1), ((0, 90), 1)]
)
def test_a_projected_spot_is_parted_at_180_degrees(place, parts, log):
    surface = point_density([place], radius=100, pixel_size=2)
    (spot,) = spots_of(surface.values, surface.grid, [50], "peak", log, [place], 4326)
    assert (len(spot.parts), spot.count) == (parts, 1) and all_parts(spot).is_valid
    assert all_parts(spot).area == pytest.approx(np.pi * 1e4 * (1 - 0.5**0.5), rel=2e-3)
    for part in spot.parts if place[1] < 90 else ():
        assert np.ptp(earth.moved(part[0], surface.grid.crs, 4326)[:, 0]) < 0.01


@pytest.mark.parametrize("offset", [(0, 0), (12.5, 12.5), (3, 8)])
@pytest.mark.parametrize("cell", [25, 50])
def test_a_level_is_met_between_cells(offset, cell, log):
    for spot in around([HERE + offset], [30, 62, 95], "volume", log, radius=1000, pixel_size=cell):
        true = np.pi * (1 - (1 - spot.level / 100) ** (1 / 3))
        assert spot.area_km2 == pytest.approx(true, rel=0.004)
        assert spot.share == pytest.approx(spot.level / 100, abs=0.001)
    assert not log.warnings


@pytest.mark.parametrize(("blur", "level"), [(0, 50), (0.6, 20), (1.5, 80), (4, 50)])
def test_outline_area_and_share_agree_however_rough_the_raster(blur, level, log):
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(40, 50)), blur)
    values, grid = np.exp(noise / noise.std()), Grid(None, 0, 40, 1, 1, 50, 40)
    spots = spots_of(values, grid, [level], "volume", log)
    inside = [covered_share(outline([polygon(spot)]), grid) for spot in spots]
    assert all(polygon(spot).is_valid for spot in spots)
    assert [1e6 * spot.area_km2 for spot in spots] == pytest.approx([each.sum() for each in inside])
    shares = [np.sum(each * values) / values.sum() for each in inside]
    assert np.abs(np.subtract(shares, [spot.share for spot in spots])).sum() < 0.01
    assert sum(shares) == pytest.approx(level / 100, abs=0.01)
    fewest = np.searchsorted(np.sort(values, None)[::-1].cumsum(), values.sum() * level / 100) + 1
    assert np.sum(inside) == pytest.approx(fewest, rel=0.02)


def test_a_level_that_equal_values_prevent_is_warned_of(log):
    (spot,) = around([HERE], [50], "volume", log, kernel="uniform")
    assert spot.share == pytest.approx(1, abs=1e-3) and "50% level holds 100" in log.warned.replace(
        "99.99", "100"
    )
    assert "equal values" in log.warned


@pytest.mark.parametrize(
    ("levels", "warned"), [([0.5, 0.95], True), ([0.5, 1], True), ([1], False), ([0.5, 5], False)]
)
def test_levels_that_look_like_shares_are_percent_with_a_warning(levels, warned, log):
    spots = around([HERE], levels, "volume", log)
    assert spots[-1].share == pytest.approx(levels[0] / 100, rel=0.01)
    assert ("0.5 means 0.5%. If you meant 50%" in log.warned) == warned


def test_in_p_values_the_low_side_is_hot(log):
    values = np.full((9, 9), 0.6, np.float32)
    values[0], values[2:4, 2:5], values[3, 3], values[6, 6:8] = np.nan, 0.05, 0.01, (0.03, 0.055)
    raster = blocks.Blocks(
        Grid(None, 0, 9, 1, 1, 9, 9), lambda at: values[at.slices], p_values=True
    )
    spots = hot_spots(raster, levels=[0.01, 0.05], level_type="value", feedback=log)
    found = [(s.threshold, s.rank, s.peak, 1e6 * s.area_km2, 72 * s.share) for s in spots]
    expected = [(0.05, 1, 0.01, 6, 6), (0.05, 2, 0.03, 1, 1), (0.01, 1, 0.01, 1, 1)]
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-3)
    assert [spot.peak_xy for spot in spots.peaks] == [(3.5, 5.5), (6.5, 2.5)]
    for levels, kind in (([0.05], "volume"), ([5], "value"), ([0], "value")):
        with pytest.raises(KdeError, match="holds p-values"):
            hot_spots(raster, levels=levels, level_type=kind, feedback=log)
