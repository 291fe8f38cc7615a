"""Where segments meet, against every pair."""

import numpy as np
import pytest

from kernel_density.core.geometry.segments import Segments, crossings


def side(lines, points):
    run, apart = (lines.end - lines.start)[:, None], points[None] - lines.start[:, None]
    return run[..., 0] * apart[..., 1] - run[..., 1] * apart[..., 0] > 0


def straddles(one, other):
    return side(one, other.start) != side(one, other.end)


@pytest.mark.parametrize("size", [0.01, 1, 100])
def test_every_crossing_is_found_even_at_the_far_ends_of_two_pieces(size):
    rng = np.random.default_rng(0)

    def sticks():
        start, angle = rng.uniform(0, 6, (300, 2)), rng.uniform(0, 7, 300)
        end = start + rng.uniform(0.9, 1, (300, 1)) * np.c_[np.cos(angle), np.sin(angle)]
        return Segments(start * size, end * size, np.arange(300))

    one, other = sticks(), sticks()
    i, along, j, other_along = crossings(one, other)
    expected = np.argwhere(straddles(one, other) & straddles(other, one).T)
    assert sorted(zip(i.tolist(), j.tolist())) == sorted(map(tuple, expected.tolist()))
    assert one.point_at(i, along) == pytest.approx(other.point_at(j, other_along))
