"""What the pages say, and what their pictures are drawn from."""

import html
import re

import numpy as np
import pytest
from support import brute

from kernel_density.core import RadiusRule, Units
from kernel_density.core.api.attribute_density import attribute_density
from kernel_density.core.api.search_radius import search_radius
from kernel_density.core.model.options import RADIUS_RULES
from kernel_density.core.report.attribute import attribute_report
from kernel_density.core.report.radius import radius_report

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
XY = np.random.default_rng(0).normal(0, [900, 500], (60, 2))


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each picture, in place of the picture."""
    figure, axes = pytest.importorskip("matplotlib.figure"), []
    monkeypatch.setattr(figure.Figure, "savefig", lambda self, *_, **__: axes.extend(self.axes))
    return axes


def rows(page):
    found = [re.findall("<td>(.*?)</td>", row) for row in re.findall("<tr>(.*?)</tr>", page)]
    return {html.unescape(cells[0]): cells[1] for cells in found if cells}


def test_the_radius_report_gives_each_rule_its_curve_and_four_maps(drawn, log):
    settings = {"crs": None, "units": Units(distance="ft"), "kernel": "triweight"}
    choice = search_radius(XY, rule=RadiusRule("normal", 2), **settings)
    page = radius_report(choice, "shops", "", str, log)
    radii = {
        rule: search_radius(XY, rule=RadiusRule(rule), **settings).radius / 0.3048
        for rule in RADIUS_RULES
    }
    shown = {
        name: float(text.replace(",", "")[:-3])
        for name, text in rows(page).items()
        if text.endswith(" ft")
    }
    assert [shown[str(label)] for label in RADIUS_RULES.values()] == pytest.approx(
        list(radii.values()), rel=1e-5
    )
    assert shown["Search radius"] == pytest.approx(2 * radii["normal"], rel=1e-5)
    assert shown["Standard distance (SD)"] == pytest.approx(XY.var(axis=0).sum() ** 0.5, rel=1e-5)
    assert list(map(float, rows(page)["Mean centre"].split(","))) == pytest.approx(XY.mean(axis=0))
    assert [rows(page)[name] for name in ("Radius rule", "Weight field", "Working CRS")] == [
        "Normal reference",
        "–",
        "–",
    ]
    for axes, rule in zip(drawn, ["likelihood", "least_squares"]):
        curve, best = axes.lines
        assert best.get_xdata()[0] == pytest.approx(radii[rule])
        assert curve.get_xdata()[curve.get_ydata().argmin()] == pytest.approx(radii[rule], rel=0.25)
        assert set(axes.get_xticks()) <= set(curve.get_xdata()) and 3 <= len(axes.get_xticks()) <= 7
    maps = [axes.images[0].get_array().filled(0) ** (1 / 0.6) for axes in drawn[2:]]
    cell = (np.ptp(XY, axis=0).max() * 0.3048 + 2 * choice.radius) / 360
    assert maps[2].sum() * cell**2 / 1e6 == pytest.approx(60, rel=1e-3) and max(maps[0].shape) in (
        360,
        361,
    )
    for picture, factor in zip(maps, [0.25, 0.5, 1, 2]):
        at = np.mgrid[-300:300:3, -300:300:3].transpose(1, 2, 0)
        assert picture.max() == pytest.approx(
            brute.density(at, XY * 0.3048, factor * choice.radius, kernel="triweight").max(),
            rel=0.01,
        )
    assert log.shares == sorted(log.shares) and log.shares[-1] < 1


@pytest.mark.parametrize(
    ("values", "bars"),
    [(np.arange(-3.0, 47) % 7, 7), (np.linspace(-9, 5, 400) ** 3, 30), (np.full(9, 2.5), 0)],
)
def test_the_attribute_report_draws_the_curve_over_a_weighted_histogram(values, bars, drawn):
    weights = np.arange(1, len(values) + 1)
    curve = attribute_density([*values, np.nan], weights=[*weights, 1], bandwidth=5)
    page = rows(attribute_report(curve, "<layer>", "price", str))
    assert float(page["Mean"]) == pytest.approx(np.average(values, weights=weights), rel=1e-5)
    assert float(page["Most likely value"]) == pytest.approx(
        curve.x[curve.density.argmax()], rel=1e-3
    )
    assert (page["Range"], page["Features skipped"]) == (
        f"{values.min():g} – {values.max():g}",
        "1",
    )
    (axes,) = drawn
    assert len(axes.patches) == bars and axes.get_ylim()[0] == 0
    for bar in axes.patches:
        inside = np.abs(values - bar.get_x() - bar.get_width() / 2) <= bar.get_width() / 2 + 1e-9
        assert bar.get_height() * bar.get_width() == pytest.approx(
            weights[inside].sum() / weights.sum()
        )
    low, high = axes.get_xlim()
    assert values.min() - 20 < low <= values.min() and values.max() <= high < values.max() + 20


@pytest.mark.parametrize(
    ("values", "bars", "first"),
    [([500, 503], 4, 499.5), ([0, 81], 8, 0), ([1, 2.5], 8, 1), (np.arange(3000) / 7, 80, 0)],
)
def test_few_whole_numbers_get_a_bar_each_and_the_axis_ends_with_the_curve(
    values, bars, first, drawn
):
    curve = attribute_density(values, bandwidth=50)
    attribute_report(curve, "layer", "field", str)
    (axes,) = drawn
    assert len(axes.patches) == bars and axes.patches[0].get_x() == pytest.approx(first)
    heights = np.interp(axes.get_xlim(), curve.x, curve.density) / curve.density.max()
    assert heights == pytest.approx([0.001, 0.001], rel=0.1)
