"""The search radius report: every rule's answer, and maps to choose among by eye."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..analysis.radius_choice import RadiusChoice
from ..crs.systems import describe
from ..files.page import ACCENT, Page, Text
from ..model.arrays import at_most
from ..model.feedback import Feedback, checkpoint
from ..model.messages import Message, format_number
from ..model.options import RADIUS_RULES
from ..radius.cross_validation import Search
from ..radius.selectors import Selection

_MAP_FACTORS = (0.25, 0.5, 1.0, 2.0)


def radius_report(
    choice: RadiusChoice,
    name: str,
    weight_name: str,
    translate: Callable[[str], str],
    feedback: Feedback,
) -> str:
    page, show = (
        Page(Message("Search radius for {layer}", layer=name), translate),
        partial(choice.units.show, digits=6),
    )
    spread, crs = choice.evidence.spread, choice.scene.frame.crs
    page.table(
        [
            (Message("Search radius"), show(choice.radius)),
            (
                Message("Radius rule"),
                RADIUS_RULES[choice.rule.name if choice.selection.found else "normal"],
            ),
            (Message("Kernel"), choice.kernel.profile.label),
            (Message("Features used"), format_number(choice.scene.used)),
            (Message("Weight field"), weight_name or "–"),
            (Message("Working CRS"), "–" if crs is None else describe(crs)),
            (Message("Mean centre"), f"{spread.centre[0]:.9g}, {spread.centre[1]:.9g}"),
            (Message("Standard distance (SD)"), show(spread.standard_distance)),
            (Message("Median distance (Dm)"), show(spread.median_distance)),
        ]
    )
    selections = {}
    for done, rule in enumerate(RADIUS_RULES):
        checkpoint(feedback, 0.1 + 0.1 * done)
        own = rule == choice.rule.name
        selections[rule] = choice.selection if own else choice.evidence.select(rule, feedback)
    _add_rules(page, selections, choice)

    page.heading(Message("Choose by eye"))
    page.paragraph(
        Message(
            "Too small a radius shows single points, and too large a one merges places that you "
            "know to be distinct. Each map has its own colour scale."
        )
    )
    radii = [choice.radius * factor for factor in _MAP_FACTORS]
    page.figures(
        [(show(radius), partial(_draw_map, choice, radius, feedback)) for radius in radii],
        (2.6, 2.6),
    )
    return page.html()


def _add_rules(page: Page, selections: dict[str, Selection], choice: RadiusChoice) -> None:
    per_sigma, rows = choice.kernel.radius_per_sigma(), []
    for rule, selection in selections.items():
        note: Text = ""
        for warning in selection.warnings:
            note = Message("{first} {second}", first=note, second=warning)
        radius = choice.units.show(selection.sigma * per_sigma, 6) if selection.found else "–"
        rows.append((RADIUS_RULES[rule], radius, note))
    page.heading(Message("Every rule"))
    page.table(rows, (Message("Radius rule"), Message("Search radius"), Message("Note")))
    page.heading(Message("Cross-validation"))
    page.paragraph(
        Message(
            "The score against the radius in {unit}. Lower is better.", unit=choice.units.distance
        )
    )
    scale = per_sigma / choice.units.distance_metres
    curves = [
        (RADIUS_RULES[rule], partial(_draw_curve, selection.search, scale))
        for rule, selection in selections.items()
        if selection.search is not None and len(selection.search.sigmas)
    ]
    page.figures(curves, (4.6, 2.8))


def _draw_curve(search: Search, scale: float, axes: Any) -> None:
    axes.plot(search.sigmas * scale, search.scores, "o-", color="#444", markersize=4)
    if not search.at_edge:
        axes.axvline(search.sigma * scale, color=ACCENT)
    axes.set_xscale("log")
    ticks = at_most(6, search.sigmas) * scale
    axes.set_xticks(ticks)
    axes.set_xticklabels([format_number(tick, 3) for tick in ticks])
    axes.minorticks_off()


def _draw_map(choice: RadiusChoice, radius: float, feedback: Feedback, axes: Any) -> None:
    values = choice.preview(radius, feedback)
    axes.imshow(np.ma.masked_less_equal(values, 0) ** 0.6, cmap="inferno_r", vmin=0)
    axes.set_axis_off()
