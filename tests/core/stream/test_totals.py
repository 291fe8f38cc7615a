"""What a stream's first pass adds up, and how its slabs are put together."""

import numpy as np
import pytest
from shapely.geometry import box
from support import spy, streams
from support.streams import table_of

from kernel_density.core import KdeError, point_density
from kernel_density.core.stream import field, steps
from kernel_density.core.stream.census import Totals
from kernel_density.core.stream.placing import standing_in

XY = streams.towns(8)
FIXED = {"crs": 32633, "radius": 900, "pixel_size": 100}
pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")


@pytest.mark.parametrize(
    "weights", [[0.5, -0.25, 3, -7, 0.75, 2, 0.25, 4], [0.5, 0.25, 3, 7, 0.75, 2, 0.25, 4]]
)
def test_weights_are_summed_by_sign_and_the_centre_ignores_signs(weights, tmp_path, monkeypatch):
    seen, smooth, weights = [], steps._smooth, np.array(weights)
    monkeypatch.setattr(
        steps, "_smooth", lambda counted, *rest: seen.append(counted) or smooth(counted, *rest)
    )
    streams.assert_as_in_memory(
        table_of(tmp_path, XY, weights), XY, weights, crs=32633, pixel_size=100
    )
    totals = seen[0].totals
    assert (totals.positive, totals.negative) == (weights.clip(0).sum(), weights.clip(max=0).sum())
    assert (totals.heaviest, totals.magnitude) == (7, np.abs(weights).sum())
    assert totals.moments[0, :2] == pytest.approx(np.abs(weights) @ XY, rel=1e-12)


def test_stand_ins_share_the_sum_of_their_own_sign():
    found = standing_in(np.zeros((5, 2)), Totals(positive=0.75, negative=-0.5))
    assert found.weights.tolist() == [0.25, -0.25, 0.25, -0.25, 0.25]


@pytest.mark.parametrize(
    ("totals", "words"),
    [({}, "no features"), ({"rows": 1, "outside": 1}, "study area"), ({"rows": 1}, "None of")],
)
def test_an_empty_stream_says_why(totals, words):
    with pytest.raises(KdeError, match=words):
        Totals(**totals).require_some()
    Totals(rows=2, points=1, outside=1).require_some()


def test_rows_outside_the_area_are_counted_with_their_weight_whatever_its_sign(tmp_path):
    xy = np.add(streams.UTM, [(n * 300, n * 100) for n in range(8)])
    weights, area = [1, 2, 3, 4, -5, 6, -7, 8], box(*(xy[0] - 50), *(xy[3] + 50))
    found, _ = streams.assert_as_in_memory(
        table_of(tmp_path, xy, weights), xy, weights, study_area=area, **FIXED
    )
    assert (found.features_used, found.features_skipped) == (4, 4)


def test_slabs_land_in_their_places_and_share_the_progress_bar(tmp_path, monkeypatch):
    monkeypatch.setattr(field, "_SLAB_CELLS", 64 * 64)
    summed = spy.calls(monkeypatch, field, "sum_by_batches")
    extent = (495_000, 5_495_000, 505_000, 5_505_000)
    _, log = streams.assert_as_in_memory(
        table_of(tmp_path, XY, np.ones(8)), XY, np.ones(8), extent=extent, **FIXED
    )
    assert len(summed) == 4
    assert np.diff(log.shares).min() > -1e-9 and 0.85 < log.shares[-1] <= 1


def test_one_slab_is_summed_once_however_often_it_is_used(tmp_path, monkeypatch):
    summed = spy.calls(monkeypatch, field, "sum_by_batches")
    found = point_density(table_of(tmp_path, XY, np.ones(8)), **FIXED)
    assert len(list(found.tiles())) == len(list(found.tiles())) == len(summed) == 1
