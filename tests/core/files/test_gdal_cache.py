"""GDAL's cache belongs to the whole process."""

import pytest

from kernel_density.core.files.gdal import small_cache


@pytest.mark.parametrize(("before", "during"), [(1 << 30, 64 << 20), (1 << 20, 1 << 20)])
def test_the_cache_only_shrinks_and_the_last_run_to_leave_puts_it_back(before, during):
    sizes = [before]
    with small_cache(lambda: sizes[-1], sizes.append):
        with small_cache(lambda: sizes[-1], sizes.append):
            assert sizes[-1] == during
        assert sizes[-1] == during
    assert sizes[-1] == before
