"""Tells the user about the network, and when its gaps will mislead."""

from __future__ import annotations

import numpy as np

from ..crs.frame import Frame
from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.messages import Message, format_number, percent
from ..model.units import METRES, Units
from .events import Events
from .graph import Graph
from .lixels import Lixels

_STRANDED_SHARE = 0.2


def describe_network(
    graph: Graph, events: Events, frame: Frame, units: Units, feedback: Feedback
) -> None:
    piece = graph.piece_of_edge
    sizes, unit = np.bincount(piece, graph.lengths), units.length
    feedback.info(
        Message(
            "Network: {length} {unit} long. Pieces: {pieces}. Dead ends: {dead_ends}.",
            length=format_number(sizes.sum() * frame.metres_per_unit / METRES[unit], 4),
            unit=unit,
            pieces=len(sizes),
            dead_ends=int(np.count_nonzero(graph.degree == 1)),
        )
    )
    apart = 1 - sizes.max() / sizes.sum()
    stranded = float(
        np.average(piece[events.edge] != sizes.argmax(), weights=np.abs(events.weight))
    )
    if max(apart, stranded) > _STRANDED_SHARE:
        feedback.warn(
            Message(
                "The network is fragmented: {length} of its length and {events} of the events lie "
                "outside its largest piece. Events cannot spread across gaps, so small pieces show "
                "as false hot spots. Set a join tolerance, or connect at every crossing.",
                length=percent(apart),
                events=percent(stranded),
            )
        )


def warn_of_trapped_peak(lixels: Lixels, density: Array, radius: float, feedback: Feedback) -> None:
    """`radius` is in CRS units."""
    piece = lixels.graph.piece_of_edge
    sizes = np.bincount(piece, lixels.graph.lengths)
    if sizes[piece[lixels.edge[density.argmax()]]] < min(radius, sizes.max()):
        feedback.warn(
            Message(
                "The highest value lies on a disconnected piece shorter than the radius, which "
                "traps its events. Set a join tolerance, or remove such pieces."
            )
        )
