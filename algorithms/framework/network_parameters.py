"""The parameters that the algorithms on networks share."""

from __future__ import annotations

from ...core.model.options import SPLIT_RULES
from . import parameters as make
from .parameters import Parameter
from .translation import tr


def network() -> Parameter:
    return make.source(
        "NETWORK",
        tr("Network"),
        tr("Streets or other lines, in any CRS. They need not be split at junctions."),
        make.LINES,
    )


def lixel_length() -> Parameter:
    return make.number(
        "LIXEL_LENGTH",
        tr("Lixel length (automatic if not set)"),
        tr(
            "The longest piece of street in the output, in the distance unit. Use a "
            "positive number, or leave it blank or 0 for about a tenth of the radius."
        ),
    )


def length_unit() -> Parameter:
    return make.choice(
        "LENGTH_UNIT",
        tr("Length unit"),
        tr("Densities are per this length of street."),
        [tr("Kilometres"), tr("Metres"), tr("Miles"), tr("Feet")],
    )


def unsnapped_output() -> Parameter:
    return make.vector_output(
        "OUTPUT_UNSNAPPED",
        tr("Events not snapped"),
        tr("The events that were too far from the network, and were left out."),
        make.POINTS,
        optional=True,
    )


def joining() -> list[Parameter]:
    return [
        make.choice(
            "SPLIT_RULE",
            tr("Rule at junctions"),
            tr(
                "Continuous keeps the total, and is smooth across junctions. Discontinuous loses "
                "weight at dead ends. Shortest path overstates the density near junctions."
            ),
            SPLIT_RULES.values(),
        ),
        make.number(
            "SNAP_DISTANCE",
            tr("Snap distance (100 m if not set)"),
            tr(
                "Events farther than this from any line are left out and counted. Use a positive "
                "number in the distance unit, or leave it blank or 0 for 100 m."
            ),
        ),
        make.choice(
            "CONNECT",
            tr("Connect lines"),
            tr("Shared vertices suit OpenStreetMap, and keep a bridge apart from the road below."),
            [tr("At shared vertices"), tr("At every crossing")],
        ),
        make.number(
            "JOIN_TOLERANCE",
            tr("Join tolerance"),
            tr(
                "A dead end this near another line is joined to it. Use a positive number in the "
                "distance unit, or 0 to join none."
            ),
            0.0,
        ),
        make.choice(
            "SMALL_PIECES",
            tr("Small unconnected pieces"),
            tr(
                "An event on a scrap of line under 500 m long is trapped there, and shows as a "
                "false hot spot. It can go to the connected network instead, if that is at most "
                "40 m further."
            ),
            [tr("Prefer the connected network"), tr("Always take the nearest line")],
            optional=True,
        ),
    ]
