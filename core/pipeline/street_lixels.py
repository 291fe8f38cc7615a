"""A network's own versions of steps 4 and 6."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..crs.frame import Frame
from ..engine.cell_means import fewest_cells
from ..model.arrays import bounds_of, span
from ..model.grid import Grid
from ..model.line_kernel import LineKernel
from ..model.messages import KdeError, Message, percent
from ..model.options import Network
from ..model.units import METRES
from ..network.diagnosis import warn_of_trapped_peak
from ..network.graph import Graph
from ..network.lixels import Lixels
from ..network.sums import lixel_sums
from ..network.table import LixelTable, lixel_table
from ..raster.layout import round_number
from .step1_check import Request
from .step3_smooth import Smoothing
from .step4_lay_out import CELLS_PER_RADIUS
from .streets import Streets

MOST_LIXELS = 20_000_000
_DEFAULT_MOST_LIXELS = 2_000_000
_CELLS_ACROSS = 600  # fewer would draw streets as blocks


def lay_out_lixels(
    streets: Streets, smoothing: Smoothing, network: Network, request: Request
) -> tuple[Lixels, Grid]:
    graph, frame = streets.graph, streets.scene.frame
    width = smoothing.kernel.quartic_radius(smoothing.radius, 1)
    step, unit = _lixel_length(graph, frame, network, width, request), frame.metres_per_unit
    xmin, ymin, xmax, ymax = bounds_of(np.concatenate([graph.segments.start, graph.segments.end]))
    side = max(xmax - xmin, ymax - ymin)
    padded = xmin - side / 100, ymin - side / 100, xmax + side / 100, ymax + side / 100
    grid = request.layout.grid(frame, padded, min(step, side * unit / _CELLS_ACROSS), across=1)
    return Lixels(graph, step / unit), grid


def sum_on_lixels(
    streets: Streets,
    smoothing: Smoothing,
    lixels: Lixels,
    network: Network,
    split_rule: str,
    request: Request,
) -> LixelTable:
    events, unit, feedback = streets.events, streets.scene.frame.metres_per_unit, request.feedback
    kernel = LineKernel(smoothing.kernel, smoothing.radius / unit)
    if smoothing.mode != "fixed":
        events = replace(events, scale=smoothing.samples.radii / smoothing.radius)
    density, expected = lixel_sums(lixels, events.merged(), kernel, split_rule, feedback)
    given = network.lixel_length and isinstance(request.radius, float)
    width = smoothing.kernel.quartic_radius(kernel.radius * span(events.scale)[0], 1)
    long = (lixels.size * fewest_cells(smoothing.kernel) > width * (1 + 1e-9))[lixels.edge]
    if long.any() and not given:
        density = np.where(long, expected / lixels.size[lixels.edge], density)
        feedback.info(
            Message(
                "Lixels too long for this radius have their mean density, not their midpoint's."
            )
        )
    warn_of_trapped_peak(lixels, density, kernel.radius, feedback)
    held = float(expected.sum()) / (float(events.weight.sum()) or np.inf)
    feedback.info(Message("The lixels hold {share} of the total weight.", share=percent(held)))
    per_length = density / unit * METRES[request.units.length]
    return lixel_table(lixels, per_length, expected, streets.scene.frame, streets.ids)


def _lixel_length(
    graph: Graph, frame: Frame, network: Network, smoothing: float, request: Request
) -> float:
    """In metres."""
    units, total = request.units, float(graph.lengths.sum()) * frame.metres_per_unit

    def rounded(metres: float, up: bool) -> float:
        return round_number(metres / units.distance_metres, up) * units.distance_metres

    automatic = max(
        rounded(smoothing / CELLS_PER_RADIUS, False), rounded(total / _DEFAULT_MOST_LIXELS, True)
    )
    step = network.lixel_length or automatic
    count = int(Lixels.counts_for(graph, step / frame.metres_per_unit).sum())
    if count > MOST_LIXELS:
        raise KdeError(
            "Lixels of {length} would number {count}, above the limit of {limit}. Use lixels of "
            "{fits} or more, or a smaller network.",
            length=units.show(step),
            count=count,
            limit=MOST_LIXELS,
            fits=units.show(rounded(total / max(MOST_LIXELS - len(graph.lengths), 1), True)),
        )
    request.feedback.info(
        Message("Lixels: {count}, up to {length} long.", count=count, length=units.show(step))
    )
    if step > smoothing:
        request.feedback.warn(
            Message("The lixels are longer than the radius, so they miss peaks. Shorten them.")
        )
    return step
