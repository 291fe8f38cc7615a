"""Cases small enough to work out by hand."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import Polygon, box
from support.risk import Group, compare

from kernel_density.core import Grid, KdeError, StudyArea
from kernel_density.core.analysis.thresholds import checked_levels
from kernel_density.core.api.attribute_density import attribute_density
from kernel_density.core.api.hot_spots import hot_spots
from kernel_density.core.api.zone_density import zone_density
from kernel_density.core.raster.blocks import Blocks

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
APART = np.array([(50.0, 50), (250, 50), (450, 50), (650, 50)])


def spots(values, log, level=0.5, kind="value", grid=None):
    values = np.array(values, np.float32)
    grid = grid or Grid(None, 0, len(values), 1, 1, *values.shape[::-1])
    return hot_spots(
        Blocks(grid, lambda window: values[window.slices], False, 1),
        levels=[level],
        level_type=kind,
        feedback=log,
    )


@pytest.mark.parametrize(
    ("weights", "chance", "correction"),
    [
        ((1, 1, 1, 1), 1 / 4, "reflection"),  # the one case falls on this point
        ((2.5, 7, 7, 7), 1 / 4, "diggle"),  # and keeps its weight
    ],
)
def test_the_p_value_of_a_lone_case_is_its_chance_of_being_dealt(weights, chance, correction):
    area = correction and StudyArea(box(0, 0, 700, 100), correction=correction)
    cases, controls = Group(APART[:1], weights[:1], None), Group(APART[1:], weights[1:], None)
    settings = {"radius": 40, "pixel_size": 100, "extent": (0, 0, 700, 100), "study_area": area}
    risk = compare(cases, controls, "log", 499, **settings)
    p = risk.p_values._field.values[0]
    assert p[0] == pytest.approx(chance, abs=3 * np.sqrt(chance * (1 - chance) / 499))
    assert p[2::2].tolist() == [1, 1, 1]


def test_two_cases_are_never_dealt_to_one_individual():
    cases, controls = Group(APART[[0, 0]], crs=None), Group(APART[1:], crs=None)
    settings = {"radius": 40, "pixel_size": 100, "extent": (0, 0, 700, 100)}
    p = compare(cases, controls, "log", 499, **settings).p_values._field.values
    assert p[0, 0] == pytest.approx(1 / 10, abs=0.035)


def test_small_weights_are_not_negative_and_a_difference_needs_no_control_nearby():
    cases, controls = Group([(0, 0)], [0.5], None), Group([(9e4, 0)], [0.5], None)
    values = compare(cases, controls, "difference", radius=1e3, pixel_size=100).values
    assert np.nansum(values[:, :20]) / 100 == pytest.approx(1, 0.001)


@pytest.mark.parametrize("text", ["5,nan", "50,120", ""])
def test_every_level_must_be_usable(text):
    with pytest.raises(KdeError, match=r"levels|percent"):
        checked_levels(text, "volume")
    assert list(checked_levels("0.5", "volume")) == [0.5]


def test_spots_of_equal_volume_rank_by_their_peaks(log):
    found = spots([[0, 0, 0, 0, 0, 0], [0, 2, 2, 0, 4, 0], [0, 0, 0, 0, 0, 0]], log)
    assert [spot.peak for spot in found] == [4, 2] and not log.warnings
    assert log.shares == sorted(log.shares) and max(log.shares) <= 1


def test_all_of_the_volume_is_every_cell_above_zero(log):
    (spot,) = spots([[0, 0, 0, 0], [0, 0.1, 7, 0], [0, 0, 0, 0]], log, 100, "volume")
    assert spot.share == pytest.approx(1) and 0 < spot.threshold <= 0.1


def test_rings_that_meet_at_a_cell_centre_stay_apart(log):
    (spot,) = spots([[1, 1, 1], [1, 0.5 - 1e-7, 1], [1, 1, 1]], log)
    assert Polygon(spot.rings[0], spot.rings[1:]).is_valid and len(spot.rings) == 2


@pytest.mark.parametrize("peak", [0, 1, 34, 35])
def test_a_spot_across_the_seam_has_its_peak_in_the_true_cell(peak, log):
    values = np.zeros((5, 36))
    values[2, [0, 1, 34, 35]], values[2, peak] = 1, 2
    (spot,) = spots(values, log, grid=Grid(CRS(4326), -180, 25, 10, 10, 36, 5))
    assert spot.peak_xy == (10 * peak - 175, 0) and spot.peak == 2


@pytest.mark.parametrize(
    ("top", "row", "is_cut"), [(90, 0, 0), (83, 0, 1), (-60, 2, 0), (-53, 2, 1)]
)
def test_a_pole_cuts_off_no_spot(top, row, is_cut, log):
    values = np.zeros((3, 3))
    values[row, 1] = 1
    spots(values, log, grid=Grid(CRS(4326), 0, top, 10, 10, 3, 3))
    assert ("cuts off" in log.warned) == is_cut


def test_zones_that_share_the_areas_edge_cells_share_out_all_the_weight():
    area = Polygon([(3, 1), (203, 7), (91, 187)])
    zones = [area.intersection(box(0, 0, 97, 200)), box(97, -50, 300, 300), box(0, 0, 0.5, 0.5)]
    settings = {"crs": None, "radius": 300, "pixel_size": 10}
    table = zone_density([(100, 60)], zones, study_area=StudyArea(area), **settings)
    assert table.kde_count.sum() == pytest.approx(np.nansum(table.surface.values), 1e-5)
    assert table.count.tolist() == [0, 1, 0]


@pytest.mark.parametrize("kernel", ["gaussian", "quartic"])
def test_a_long_range_gets_eight_rows_for_each_standard_deviation(kernel):
    curve = attribute_density([0, 900], bandwidth=2, kernel=kernel)
    sigma = 2 if kernel == "gaussian" else 2 / 7**0.5
    assert curve.x[1] - curve.x[0] == pytest.approx(sigma / 8, rel=0.001)


@pytest.mark.parametrize("values", [[1e9], [-1e9]])
def test_a_bandwidth_below_the_values_precision_is_refused(values):
    with pytest.raises(KdeError, match="too small"):
        attribute_density(values, bandwidth=1e-5)
    assert attribute_density([1e-9], bandwidth=1e-14).density.max() > 3e13
