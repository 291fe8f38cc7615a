"""A network's own version of step 2."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import CRS

from ..crs.choice import FAIR, Ground, distance_error
from ..crs.frame import Frame
from ..interop.kinds import (
    DEFAULT_CRS,
)
from ..interop.layers import (
    cells_of,
    line_layer,
    other_crs,
)
from ..model.arrays import Array, constant
from ..model.feedback import checkpoint
from ..model.messages import KdeError, Message, percent
from ..model.options import Network
from ..network.diagnosis import describe_network
from ..network.events import Events, Snapping, snap
from ..network.graph import Graph
from ..network.repair import build_graph
from ..samples.lines import Lines
from ..samples.rows import Rows, as_column
from ..samples.samples import Samples
from ..samples.strays import drop_misplaced
from .framing import ground_under, settle_frame
from .step1_check import Request
from .step2_place import Scene, project_rows

DEFAULT_SNAP_METRES = 100.0
_SCRAP_METRES, _DETOUR_METRES = 500.0, 40.0
_ON_A_NODE = 1e-6  # metres: an event this near a node is off it by rounding alone


@dataclass(frozen=True)
class Streets:
    """The network with its events. `ids` names its lines, and `unsnapped` the rows left out.

    exposure: of each edge, as a share of the largest; 0 where it has none.
    """

    scene: Scene
    graph: Graph
    events: Events
    ids: Array
    unsnapped: Array
    exposure: Array


def place_on_network(
    rows: Rows, crs: CRS | None, network: Network, request: Request, exposure: Any = None
) -> Streets:
    graph, frame, ground, ids = _read_network(
        network, other_crs(network.lines, network.crs, crs), exposure, request
    )
    events, unsnapped = _snap_rows(rows, crs, graph, frame, network, request)
    exposed = constant(1.0, len(graph.lengths))
    if exposure is not None:
        exposed = _exposure_of_edges(as_column(exposure, len(ids), "exposure"), graph, request)
        is_tested = _are_exposed(events, graph, exposed)
        rows.drop(~is_tested, Message("on a line with no exposure"), whole_feature=False)
        events = events.take(np.flatnonzero(is_tested))
    rows.require_weight()
    rows.report(request.feedback)
    events = events.take(np.flatnonzero(events.weight))
    describe_network(graph, events, frame, request.units, request.feedback)
    samples = Samples.of(events.xy, events.weight)
    scene = Scene(samples, frame, None, ground, rows.used_count, rows.skipped_count)
    return Streets(scene, graph, events, ids, unsnapped, exposed)


def _read_network(
    network: Network, crs: CRS | None, exposure: Any, request: Request
) -> tuple[Graph, Frame, Ground | None, Array]:
    feedback, lines = request.feedback, line_layer(network.lines, DEFAULT_CRS).features
    if lines.count == 0:
        raise KdeError("The network has no line of any length. Choose another layer.")
    ids = np.arange(lines.count)
    if network.ids is not None:
        ids = np.asarray(cells_of(network.lines, network.ids, "ids"))
    if ids.shape != (lines.count,):
        raise KdeError(
            "“{name}” must hold one number for each of the {count} features.",
            name="ids",
            count=lines.count,
        )
    rows = Rows(lines)
    streets = Lines.of(rows, crs, feedback, request.suspect_rows)
    for reason, count in rows.skipped:
        feedback.warn(
            Message("Network lines skipped: {count}, {reason}.", count=count, reason=reason)
        )
    places = streets.places()
    ground = None if streets.chart is None else ground_under(places, streets.chart)
    frame = settle_frame(places, ground, None, request, flat=True)
    if frame.is_geodesic:
        raise KdeError(
            "A network is computed on a flat map, and this one is too widespread for any, or the "
            "geodesic method or a template in degrees was chosen. Run one region at a time, or "
            "set a projected target CRS and accept its distortion."
        )
    if (
        ground is not None
        and request.projection.is_automatic
        and (error := distance_error(frame, ground.lonlat)) > FAIR
    ):
        feedback.warn(
            Message(
                "No flat map holds this network truly, so its lengths are off by up to {error}. "
                "Run one region at a time.",
                error=percent(error),
            )
        )
    segments = streets.in_frame(frame, feedback)
    if exposure is not None:  # of a stretch that is drawn twice, the first counts
        highest = -np.nan_to_num(as_column(exposure, lines.count, "exposure"), posinf=0)
        segments = segments.take(np.argsort(highest[segments.owner], kind="stable"))
    unit = frame.metres_per_unit
    gap = (network.join_tolerance or 0) / unit
    graph = build_graph(segments, network.connect == "crossings", gap, unit, feedback)
    return graph, frame, ground, ids


def _snap_rows(
    rows: Rows, crs: CRS | None, graph: Graph, frame: Frame, network: Network, request: Request
) -> tuple[Events, Array]:
    feedback, unit = request.feedback, frame.metres_per_unit
    checkpoint(feedback, 0.04)
    drop_misplaced(rows, crs, feedback, request.suspect_rows)
    xy = project_rows(rows, crs, frame, feedback, may_park=True)
    limit = network.snap_distance or DEFAULT_SNAP_METRES
    scrap = _SCRAP_METRES * (network.small_pieces == "avoid")
    rule = Snapping(limit / unit, _ON_A_NODE / unit, scrap / unit, _DETOUR_METRES / unit)
    events, snapped, moved = snap(graph, xy, rows.weights, rule, feedback)
    shown = request.units.show(limit)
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
    if moved:
        feedback.info(
            Message(
                "Events moved from a scrap of unconnected line to the network beside it: {count}. "
                "SMALL_PIECES 1 leaves them.",
                count=moved,
            )
        )
    unsnapped = np.unique(rows.owner[~snapped])
    reason = Message("more than {distance} from the network", distance=shown)
    rows.drop(~snapped, reason, whole_feature=False)
    return events, unsnapped


def _exposure_of_edges(of_lines: Array, graph: Graph, request: Request) -> Array:
    usable = np.where(np.isfinite(of_lines) & (of_lines > 0), of_lines, 0)
    of_edges = usable[graph.segments.owner[graph.first]]
    if not of_edges.any():
        raise KdeError("No line has an exposure above 0. Choose another field, or none.")
    if graph.duplicates:
        request.feedback.warn(
            Message(
                "A stretch that is drawn twice takes the higher of its exposures, not their sum."
            )
        )
    if lacking := int(np.count_nonzero(usable == 0)):
        request.feedback.warn(
            Message(
                "Lines whose exposure is missing, 0 or negative, and which are not tested: "
                "{count}, with {share} of the length.",
                count=lacking,
                share=percent(float(np.average(of_edges == 0, weights=graph.lengths))),
            )
        )
    return of_edges / of_edges.max()


def _are_exposed(events: Events, graph: Graph, exposure: Array) -> Array:
    """At a node, any of its lines will do."""
    at_nodes = np.bincount(graph.ends.ravel(), np.repeat(exposure, 2))
    node = graph.ends[events.edge, (events.offset > 0).astype(np.intp)]
    return np.where(events.are_on_nodes(graph), at_nodes[node], exposure[events.edge]) > 0
