"""The colours and the small pictures in which a surface is shown outside QGIS."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from kernel_density.core import Grid, point_density, space_time_density
from kernel_density.core.raster import album, album_page, breaks, plot
from kernel_density.core.raster.album import Album, png
from kernel_density.core.raster.palettes import DIVERGING, HEAT, QUANTITY, QUIET, painted

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
COLOURS = np.array([(0, 10, 250, 0), (128, 74, 58, 255), (0, 10, 250, 63)], np.uint8)
XY = np.random.default_rng(0).uniform(0, 900, (8, 2))
FLAT = {"crs": None, "radius": 100, "pixel_size": 25}


def grid_of(rows, columns):
    return Grid(None, 0, 0, 1, 1, columns, rows)


@pytest.fixture
def pyplot():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    yield pyplot
    pyplot.close("all")


def blended(values, stops):
    return np.stack([np.interp(values, stops, each) for each in COLOURS.T], axis=-1)


def test_values_are_painted_in_the_nearest_of_32_shades_between_two_stops():
    found = painted(np.array([-9, 0, 0.48, 0.52, 16, 32, 64, 96, 999]), [0, 32, 96], COLOURS)
    assert (
        found.tolist() == np.rint(blended([0, 0, 0, 1, 16, 32, 64, 96, 96], [0, 32, 96])).tolist()
    )


def test_a_png_holds_the_blended_colours():
    image = pytest.importorskip("PIL.Image")
    values = np.array([[-5, 0, 5], [10, 30, 50.0]])
    with image.open(io.BytesIO(png(values, [0, 10, 50], COLOURS))) as file:
        assert len(file.getpalette()) in (255 * 3, 256 * 3)
        found = np.array(file.convert("RGBA"))
    assert np.abs(found - blended(values, [0, 10, 50])).max() <= 2
    assert found[[0, 1, 1], [0, 0, 2]].tolist() == COLOURS.tolist()


@pytest.mark.parametrize(
    ("shape", "bands", "picture"),
    [((30, 640), 3, (30, 640)), ((31, 1300), 3, (11, 434)), ((600, 600), 50, (300, 300))],
)
def test_pictures_are_at_most_640_pixels_wide_and_16_million_in_all(shape, bands, picture):
    assert Album(grid_of(*shape), bands, np.ones(1)).pictures.shape == (bands, *picture)


def test_a_picture_has_the_means_of_blocks_that_tiles_may_share(monkeypatch):
    monkeypatch.setattr(album, "_LONGEST_SIDE", 4)
    values, grid = np.random.default_rng(1).uniform(0, 9, (9, 12)), grid_of(9, 12)
    book = Album(grid, 2, np.arange(9.0))
    for window in grid.windows(4, 5):
        book.add(1, window, values[window.slices])
    assert book.pictures[1] == pytest.approx(values.reshape(3, 3, 4, 3).mean(axis=(1, 3)))
    assert book.totals == pytest.approx([0, values.sum(axis=1) @ np.arange(9)])


@pytest.mark.parametrize(
    ("totals", "is_timed", "path"),
    [
        ([2, 4], True, "M250.0,82.4 750.0,4.8"),
        ([2, 4], False, "M250.0,160.0V82.4M750.0,160.0V4.8"),
        ([-1, 3], False, "M250.0,121.2V160.0M750.0,121.2V4.8"),
        ([-0.5, -0.25], False, "M250.0,4.8V160.0M750.0,4.8V82.4"),
        ([0], True, "M500.0,160.0V160.0"),
    ],
)
def test_totals_are_a_line_in_time_or_bars_that_stand_on_zero(totals, is_timed, path):
    """The drawing is 1000 by 160, and its top 3% is left free."""
    drawing = ElementTree.fromstring(album_page._curve(np.array(totals, float), is_timed))
    assert drawing.find("path").get("d") == path


@pytest.mark.parametrize(("lowest", "is_signed"), [(-0.49, False), (-0.51, True)])
def test_a_scale_diverges_if_the_lowest_value_is_a_percent_of_the_peak(lowest, is_signed, pyplot):
    values = np.concatenate([np.zeros(5000), np.linspace(1, 50, 400), [lowest]])
    expected = (
        breaks.diverging(values[5000:], 0, 7)
        if is_signed
        else [0, *breaks.sequential(values, 50, 8)]
    )
    stops, colours = album_page._colour_scale(values)
    assert stops == plot.colour_scale(values, {}).stops == expected
    assert f"#{bytes(colours[-1, :3]).hex()}" == (DIVERGING if is_signed else HEAT)[-1]


@pytest.mark.parametrize(
    ("tags", "values", "at", "colours"),
    [
        ({"VALUE": "p"}, [0.5], [0, 0.01, 0.05, 0.1, 1], [DIVERGING[n] for n in (6, 6, 5, 4, 3)]),
        ({"VALUE": "mean"}, [3, 5, 9], [3, 9], [QUANTITY[0], QUANTITY[-1]]),
        ({"VALUE": "mean"}, [3, 3], [3, 4], [QUANTITY[0], QUANTITY[-1]]),
        ({"METHOD": "network"}, [0.2, 0.5], [0, 0.5], [QUIET, HEAT[-1]]),
        ({}, [0.2, 0.5], [0, 0.5], [HEAT[0] + "00", HEAT[-1]]),
    ],
)
def test_each_kind_of_value_has_its_colours(tags, values, at, colours, pyplot):
    from matplotlib.colors import to_rgba_array

    scale = plot.colour_scale(np.array(values, float), tags)
    assert (scale.stops[0], scale.stops[-1]) == (at[0], at[-1]) and (
        len(at) == 2 or scale.stops == at
    )
    assert scale.colours(scale.norm(np.array(at, float))) == pytest.approx(
        to_rgba_array(colours), abs=0.01
    )


def test_streets_are_drawn_wider_and_later_the_denser_they_are(pyplot):
    lines, grid = [np.array([(0, y), (9, y)]) for y in (1, 2)], Grid(None, -1, 5, 2, 3, 6, 2)
    axes = plot.plot_lines(lines, np.array([8.0, 0]), grid, "per km", {}, None, {})
    (drawn,) = axes.collections
    assert [each[0, 1] for each in drawn.get_segments()] == [2, 1]
    assert list(drawn.get_linewidths()) == pytest.approx([0.4, 2.6])
    assert (axes.get_xlim(), axes.get_ylim(), axes.get_aspect()) == ((-1, 11), (-1, 5), 1)
    assert list(drawn.colorbar.get_ticks()) == plot.colour_scale(np.array([8.0, 0]), {}).stops
    assert axes.get_xlabel() == "" and not axes.xaxis.get_major_formatter().get_useOffset()


def test_a_stack_is_drawn_on_the_axes_given_from_its_first_band(pyplot):
    stack, axes = (
        point_density(XY + 5e5, groups=list("ab") * 4, **{**FLAT, "crs": 32633}),
        pyplot.subplots()[1],
    )
    assert stack.plot(axes) is axes and (axes.get_title(), axes.get_xlabel()) == ("a", "x (metre)")


def test_a_page_has_its_legend_from_the_top_and_its_width_and_sums_nothing_twice(log):
    days = [f"2024-03-0{day}" for day in range(1, 9)]
    stack = space_time_density(
        XY, days, time_radius=2, time_step=1, extent=(0, 0, 1225, 900), feedback=log, **FLAT
    ).with_album()
    before = len(log.shares)
    assert len(stack.values) >= 8
    shares = log.shares[before:]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == pytest.approx(
        (0.15, 1), abs=0.02
    )
    page = stack.html("Title")
    assert len(log.shares) == before + len(shares)
    keys = re.findall(r'background:(#\w{6})\w\w"></i>([\d.]+)', page)
    assert keys[0] == (HEAT[-1], f"{stack.values.max():.3g}") and keys[-1] == (HEAT[0], "0")
    assert len(keys) == len(album_page._colour_scale(stack.values)[0])
    assert "is 1.23 km wide" in page and 'aria-label="Time"' in page


@pytest.mark.parametrize(("names", "shown"), [("abcdef", "abcdef"), ("abcdefg", "abc…fg")])
def test_a_summary_lists_up_to_six_bands_and_has_the_range_once_it_is_known(names, shown):
    stack = point_density(XY[: len(names)], groups=list(names), **FLAT)
    assert (
        stack.summary()[f"{len(names)} bands by group"] == list(shown)
        and "values" not in stack.summary()
    )
    assert stack.values_of(1).any() and "values" not in vars(stack)
    assert stack.values.any() and stack.summary()["values"].startswith("0 to ")


def test_labels_take_more_digits_until_they_are_within_a_twentieth_of_the_next():
    assert breaks.labels([1004.9, 1103]) == ["1,000", "1,100"]
    assert breaks.labels([1004.9, 1102]) == ["1,005", "1,100"]
    assert breaks.between(np.linspace(0, 60, 101), 0, 60, 8)[1:3] == [9, 17]
    assert breaks.between(np.full(50, 7.26), 5, 14, 5) == [5, 7.3, 14]
