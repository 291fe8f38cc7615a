"""Rows that are skipped on suspicion, and honest data that must be left alone."""

import numpy as np
import pytest
from support import earth

from kernel_density.core import KdeError
from kernel_density.core.api.search_radius import search_radius
from kernel_density.core.samples.features import Features

CHICAGO, PARIS = (-87.62, 41.82), (2.35, 48.86)


def town(centre, count=40, metres=1500, crs=4326):
    offsets = np.random.default_rng(count).normal(0, metres, (count, 2))
    return earth.moved(earth.around(centre, offsets), 4326, crs)


def skipped(log, *parts, crs=4326, **settings):
    xy = np.vstack(parts)
    return search_radius(xy, crs=crs, feedback=log, **settings).scene.skipped


@pytest.mark.parametrize(
    ("crs", "good", "bad", "why"),
    [
        (4326, town(CHICAGO), [(-1, -1)] * 6, "placeholder"),
        (4326, town(CHICAGO), [(0, 0)] * 90 + [(1, 1), (9, -9)], "placeholder"),
        (4326, town((-0.2, 5.6)), [(1, 1)] * 6, "placeholder"),
        (4326, town(CHICAGO), [(0, 41.8), (0, 41.81), (-87.6, 0)] * 3, "placeholder"),
        (32633, town((15, 50), 200, crs=32633), [(0, 0)] * 20, "placeholder"),
        (32633, town((15, 50), 3, crs=32633), [(-9999, -9999)], "placeholder"),
        (27700, town((-2, 53), crs=27700), [(0, 0)] * 9, "placeholder"),
        (4326, [(-87.6, 41.8), (-87.62, 41.81), (-87.61, 41.83)], [(87.61, 41.82)], "sign"),
        (4326, town(CHICAGO, 95), town(CHICAGO, 5) * [-1, 1], "sign"),
        (4326, town((18.4, -33.9), 60, 9000), town((18.4, -33.9), 9) * [1, -1], "sign"),
        (4326, town(PARIS), town(PARIS, 4)[:, ::-1], "swapped"),
        (32633, town((15, 9), crs=32633), town((15, 9), 6, crs=32633)[:, ::-1], "swapped"),
        (4326, town(PARIS, 300), [(37.6, 55.7)], "far from all"),
    ],
)
def test_suspect_rows_are_skipped_and_counted_unless_kept(crs, good, bad, why, log):
    assert skipped(log, good, bad, crs=crs) == len(bad)
    assert why in log.warned and "SUSPECT_ROWS 1 keeps" in log.warned
    assert skipped(log, good, bad, crs=crs, suspect_rows="keep") == 0


def test_faults_of_several_kinds_together(log):
    good = town(CHICAGO)
    assert (
        skipped(log, good, good[:3] * [-1, 1], good[:2] * [1, -1], [(0, 0), (-999, -999)] * 50)
        == 105
    )


@pytest.mark.parametrize(
    "parts",
    [
        [town(PARIS), town((5.4, 43.3), 30)],
        [town(PARIS, 5000), town((13.4, 52.5), 12)],
        [town((2.5, 46.5), 500, 250_000), town((55.5, -21), 3), town((-61, 14.6), 2), [(-53, 4)]],
        [town((-98, 39), 500, 900_000), town((116, 40), 30)],
        [town(PARIS, 2000, 2), town(PARIS, 15, 5000)],
        [[PARIS] * 500, town(PARIS, 4, 30_000)],
        [town((0, 0), 200, 300_000), [(0, 0)] * 20, [(1, 1), (-1, -1), (0, 2)]],
        [town((0, 51.5)), [(0, 51.5)] * 9],
        [np.random.default_rng(0).uniform((-180, -60), (180, 60), (30, 2)), [(0, 0)]],
        [town((179.99, -17), 60)],
    ],
    ids=[
        "two towns",
        "small second town",
        "overseas",
        "two countries",
        "one address",
        "one exact address",
        "gulf of Guinea",
        "Greenwich",
        "worldwide",
        "180°",
    ],
)
def test_honest_data_keeps_every_row(parts, log):
    assert skipped(log, *parts) == 0


def test_too_many_wrong_signs_to_skip_are_named(log):
    assert skipped(log, town(CHICAGO, 60), town(CHICAGO) * [-1, 1]) == 0
    assert "40 points, such as 87." in log.warned


@pytest.mark.parametrize(("other", "warns"), [((5.4, 43.3), True), ((2.4, 48.9), False)])
def test_a_radius_that_spans_the_gap_between_towns_is_warned_of(other, warns, log):
    skipped(log, town(PARIS), town(other, 30))
    assert ("groups that are far apart" in log.warned) == warns


def test_rows_marked_as_absent(log):
    features = Features(town(PARIS), 40, absent=np.arange(40) < 7)
    for choice, count in (("skip", 7), ("keep", 0)):
        found = search_radius(features, feedback=log, suspect_rows=choice)
        assert found.scene.skipped == count
    with pytest.raises(KdeError, match="suspect_rows"):
        search_radius(features, suspect_rows="drop")


def test_a_town_where_the_mirror_image_of_a_region_would_be_is_kept(log):
    assert skipped(log, town((-3.7, 40.4), 200, 30_000), town((3.9, 40.0), 15)) == 0
    assert "may be real" in log.warned
