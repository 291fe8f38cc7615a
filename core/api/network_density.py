"""The density of events along a network: the steps from two layers to lixels and a raster."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from pyproj import CRS

from ..crs.frame import Frame
from ..crs.systems import as_crs
from ..model.arrays import Array, bounds_of, constant, run_starts
from ..model.checks import require_choice
from ..model.feedback import QUIET, Feedback, as_check, checkpoint
from ..model.kernels import Kernel, as_kernel
from ..model.line_kernel import LineKernel
from ..model.messages import KdeError, Message, percent
from ..model.options import AUTOMATIC, SPLIT_RULES, Network, Projection, RadiusRule
from ..model.units import DEFAULT_UNITS, METRES, Units
from ..network.diagnosis import describe_network, warn_of_trapped_peak
from ..network.equal_split import equal_split
from ..network.events import Events, snap
from ..network.graph import Graph
from ..network.lixels import Lixels
from ..network.marching import ACCURACY
from ..network.raster import LixelField
from ..network.repair import build_graph
from ..network.shortest_path import shortest_path
from ..pipeline.step2_place import (
    Scene,
    Setting,
    clean_segments,
    line_frame,
    project_rows,
    project_segments,
)
from ..pipeline.step3_smooth import as_radius, settle_radius
from ..pipeline.step6_sum import CELLS_PER_RADIUS, Estimator
from ..radius.rules import require_spread_rule
from ..raster.layout import Layout, round_number
from ..raster.surface import Audit, Surface
from ..samples.features import as_lines, as_points
from ..samples.rows import Rows
from ..samples.samples import Samples
from ..samples.strays import drop_misplaced
from .line_density import require_round

MOST_LIXELS = 20_000_000
DEFAULT_SNAP_METRES = 100.0
_DEFAULT_MOST_LIXELS = 2_000_000
_CELLS_ACROSS = 600  # fewer would draw streets as blocks
_ON_A_NODE = 1e-6  # metres: an event this near a node is off it by rounding alone


@dataclass(frozen=True)
class LixelTable:
    """Lixel i is the line through xy[starts[i]:starts[i + 1]], in the surface's CRS.

    density: at its midpoint. expected: the events on it. length: in metres.
    """

    xy: Array
    starts: Array
    density: Array
    expected: Array
    length: Array
    source_id: Array


@dataclass(frozen=True, eq=False)
class NetworkSurface(Surface):
    """A surface with its lixels, and the input rows that were too far from the network."""

    lixels: LixelTable
    unsnapped: Array


def network_density(
    xy: Any,
    network: Any,
    *,
    weights: Any = None,
    crs: Any = "EPSG:4326",
    radius: float | RadiusRule | None = None,
    pixel_size: float | None = None,
    extent: Any = None,
    kernel: str | Kernel = "quartic",
    split_rule: str = "continuous",
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
) -> NetworkSurface:
    """Spread each event along the streets (Okabe, Satoh and Sugihara 2009). By default per km.

    A gap between streets that should meet traps their events, and shows as a false hot spot.

    network: lines as for `line_density`, or a `Network`.
    split_rule: "continuous", "discontinuous" or "shortest".
    The other arguments are those of `point_density`.
    """
    require_choice(split_rule, SPLIT_RULES, "split_rule")
    require_choice(units.value, ["density"], "value")
    kernel, crs, radius = require_round(as_kernel(kernel)), as_crs(crs), as_radius(radius)
    if isinstance(radius, RadiusRule):
        require_spread_rule(radius)
    network = network if isinstance(network, Network) else Network(network)
    layout = Layout.of(pixel_size, extent, crs, projection.template, units)
    rows = Rows(as_points(xy), weights)
    setting = Setting(projection, None, units, feedback)
    graph, frame, ids = _read_network(network, as_crs(network.crs) or crs, setting)
    events, unsnapped = _snap_rows(rows, crs, graph, frame, network, setting)
    describe_network(graph, events, frame, setting)

    samples = Samples(events.xy, events.weight, constant(1.0, len(events.xy)))
    scene = Scene(samples, frame, None, rows.used_count, rows.skipped_count)
    estimator = Estimator(scene, kernel, ACCURACY, units, feedback)
    used = settle_radius(radius, estimator, dimensions=1)
    step = _lixel_length(graph, frame, network, kernel.quartic_radius(used, 1), setting)
    unit = frame.metres_per_unit
    xmin, ymin, xmax, ymax = bounds_of(np.concatenate([graph.segments.start, graph.segments.end]))
    side = max(xmax - xmin, ymax - ymin)
    padded = xmin - side / 100, ymin - side / 100, xmax + side / 100, ymax + side / 100
    grid = layout.grid(frame, padded, min(step, side * unit / _CELLS_ACROSS), across=1)

    lixels = Lixels(graph, step / unit)
    sums = _estimate(lixels, events.merged(), LineKernel(kernel, used / unit), split_rule, feedback)
    warn_of_trapped_peak(lixels, sums[0], used / unit, feedback)
    held = float(sums[1].sum()) / (float(events.weight.sum()) or np.inf)
    feedback.info(Message("The lixels hold {share} of the total weight.", share=percent(held)))
    table = _table(lixels, sums[0] / unit * METRES[units.length], sums[1], unit, ids)
    field = LixelField(lixels.pieces, table.density, grid)
    label, tags = (
        Message("per {unit}", unit=units.length),
        {"METHOD": "network", "SPLIT_RULE": split_rule},
    )
    surface = estimator.assemble(field, grid, used, label, Audit(None), None, tags, has_nodata=True)
    shared = {each.name: getattr(surface, each.name) for each in fields(surface)}
    return NetworkSurface(**shared, lixels=table, unsnapped=unsnapped)


def _read_network(
    network: Network, crs: CRS | None, setting: Setting
) -> tuple[Graph, Frame, Array]:
    feedback, lines = setting.feedback, as_lines(network.lines)
    if lines.count == 0:
        raise KdeError("The network has no line of any length. Choose another layer.")
    ids = np.arange(lines.count) if network.ids is None else np.asarray(network.ids)
    if ids.shape != (lines.count,):
        raise KdeError(
            "“{name}” must hold one number for each of the {count} features.",
            name="ids",
            count=lines.count,
        )
    rows = Rows(lines)
    segments = clean_segments(rows, crs)
    for reason, count in rows.skipped:
        feedback.warn(
            Message("Network lines skipped: {count}, {reason}.", count=count, reason=reason)
        )
    frame = line_frame(segments, crs, setting)
    segments = project_segments(segments, crs, frame, feedback)
    unit = frame.metres_per_unit
    gap = (network.join_tolerance or 0) / unit
    return build_graph(segments, network.connect == "crossings", gap, unit, feedback), frame, ids


def _snap_rows(
    rows: Rows, crs: CRS | None, graph: Graph, frame: Frame, network: Network, setting: Setting
) -> tuple[Events, Array]:
    feedback, unit = setting.feedback, frame.metres_per_unit
    checkpoint(feedback, 0.04)
    drop_misplaced(rows, crs)
    project_rows(rows, crs, frame, feedback)
    limit = network.snap_distance or DEFAULT_SNAP_METRES
    events, snapped = snap(graph, rows.xy, rows.weights, limit / unit, _ON_A_NODE / unit, feedback)
    shown = setting.units.show(limit)
    if not snapped.any():
        raise KdeError(
            "No event is within {distance} of the network. Raise the snap distance, or check both "
            "layers' CRSs.",
            distance=shown,
        )
    feedback.info(
        Message(
            "Events: {snapped} snapped, {unsnapped} not.",
            snapped=int(snapped.sum()),
            unsnapped=int((~snapped).sum()),
        )
    )
    unsnapped = np.unique(rows.owner[~snapped])
    reason = Message("more than {distance} from the network", distance=shown)
    rows.drop(~snapped, reason, whole_feature=False)
    rows.require_weight()
    rows.report(feedback)
    return events.take(np.flatnonzero(events.weight)), unsnapped


def _lixel_length(
    graph: Graph, frame: Frame, network: Network, smoothing: float, setting: Setting
) -> float:
    """In metres."""
    units, total = setting.units, float(graph.lengths.sum()) * frame.metres_per_unit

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
    setting.feedback.info(
        Message("Lixels: {count}, up to {length} long.", count=count, length=units.show(step))
    )
    if step > smoothing:
        setting.feedback.warn(
            Message("The lixels are longer than the radius, so they miss peaks. Shorten them.")
        )
    return step


def _estimate(
    lixels: Lixels, events: Events, kernel: LineKernel, rule: str, feedback: Feedback
) -> Array:
    checkpoint(feedback, 0.07)
    if rule == "shortest":
        return shortest_path(lixels, events, kernel, as_check(feedback))
    sums, error = equal_split(lixels, events, kernel, rule == "continuous", as_check(feedback))
    if error > ACCURACY:
        feedback.warn(
            Message(
                "On this network, values may be off by about {error} of the peak. A smoother "
                "kernel or a smaller radius is more accurate.",
                error=percent(error),
            )
        )
    return sums.clip(0) if events.weight.min() >= 0 else sums


def _table(lixels: Lixels, density: Array, expected: Array, unit: float, ids: Array) -> LixelTable:
    pieces, graph = lixels.pieces, lixels.graph
    first = run_starts(pieces.owner)
    stops = np.append(first[1:], len(pieces))
    xy = np.insert(pieces.start, stops, pieces.end[stops - 1], axis=0)
    starts = np.append(first + np.arange(len(first)), len(xy))
    source = ids[graph.segments.owner[graph.first[lixels.edge]]]
    return LixelTable(xy, starts, density, expected, lixels.size[lixels.edge] * unit, source)
