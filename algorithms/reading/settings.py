"""Turns the shared parameters' values into the core's arguments, and its results into numbers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...core.model.grid import Grid, not_north_up
from ...core.model.kernels import NORMS, PROFILES, Kernel
from ...core.model.messages import KdeError, Message
from ...core.model.options import (
    BARRIER_RULES,
    CONNECTIONS,
    EDGE_CORRECTIONS,
    GROUP_RADII,
    METHODS,
    RADIUS_RULES,
    SMALL_PIECES,
    SUSPECT_ROWS,
    Barriers,
    Network,
    Projection,
    RadiusRule,
    StudyArea,
)
from ...core.model.units import AREAS, METRES, NETWORK_LENGTHS, OUTPUT_VALUES, Units
from ..framework.crs import to_core
from ..framework.run import Run
from .loop import Input
from .vectors import read_outlines, read_polygons

if TYPE_CHECKING:
    from ...core.raster.surface import Surface

RULE_KEYS = ("RADIUS_RULE", "RADIUS_FACTOR")


def density_arguments(run: Run) -> dict[str, Any]:
    """The keywords that the estimators share, for the parameters that this algorithm has."""
    arguments: dict[str, Any] = {
        "radius": radius(run),
        "kernel": kernel(run),
        "projection": projection(run),
        "units": units(run),
        "suspect_rows": suspect_rows(run),
    }
    if run.has("PIXEL_SIZE"):
        arguments["pixel_size"] = metres(run, "PIXEL_SIZE")
    if run.has("EXTENT"):
        arguments["extent"] = run.inputs.get("EXTENT")
    if run.has("TOLERANCE"):
        arguments["tolerance"] = run.number("TOLERANCE")
    if run.has("STUDY_AREA"):
        arguments["study_area"] = _study_area(run)
    if run.has("BARRIERS"):
        arguments["barriers"] = _barriers(run)
    return arguments


def group_arguments(run: Run, cells: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "groups": cells.get("GROUP_FIELD"),
        "group_radius": run.choice("GROUP_RADIUS", GROUP_RADII),
    }


def require_groups_for_page(run: Run) -> None:
    if run.raw("OUTPUT_HTML") is not None and not run.text("GROUP_FIELD"):
        raise KdeError("The report leafs through groups. Set GROUP_FIELD, or skip OUTPUT_HTML.")


def surface_results(run: Run, surface: Surface) -> dict[str, float]:
    return {
        "USED_RADIUS": in_distance_unit(run, surface.radius),
        "USED_PIXEL_SIZE": in_distance_unit(run, surface.pixel_size),
        "FEATURES_USED": surface.features_used,
        "FEATURES_SKIPPED": surface.features_skipped,
    }


def metres(run: Run, key: str) -> float:
    return run.number(key) * METRES[run.choice("DISTANCE_UNIT", METRES)]


def in_distance_unit(run: Run, length: float) -> float:
    # Fifteen digits, so that 100 ft comes back as 100.
    return float(f"{length / METRES[run.choice('DISTANCE_UNIT', METRES)]:.15g}")


def units(run: Run) -> Units:
    value = run.choice("OUTPUT_VALUE", OUTPUT_VALUES) if run.has("OUTPUT_VALUE") else "density"
    if value == "raw":
        run.warn_unused(["AREA_UNIT"], Message("the raw kernel sum has no unit"))
    return Units(
        value,
        run.choice("AREA_UNIT", AREAS),
        run.choice("LENGTH_UNIT", NETWORK_LENGTHS),
        run.choice("DISTANCE_UNIT", METRES),
    )


def radius(run: Run) -> float | RadiusRule:
    if not run.number("RADIUS"):
        return radius_rule(run)
    run.warn_unused(RULE_KEYS, Message("a search radius is set"))
    return metres(run, "RADIUS")


def radius_rule(run: Run) -> RadiusRule:
    return RadiusRule(run.choice("RADIUS_RULE", RADIUS_RULES), run.number("RADIUS_FACTOR"))


def kernel(run: Run) -> Kernel:
    name = run.choice("KERNEL", PROFILES)
    if not run.has("NORM"):
        return Kernel(name)
    return Kernel(
        name, run.choice("NORM", NORMS), *map(run.number, ("AXIS_RATIO", "ANGLE", "DECAY"))
    )


def projection(run: Run) -> Projection:
    return Projection(run.choice("METHOD", METHODS), run.inputs.get("TARGET_CRS"), _template(run))


def network(run: Run, lines: Input) -> Network:
    return Network(
        lines.features,
        lines.crs,
        run.choice("CONNECT", CONNECTIONS),
        join_tolerance=metres(run, "JOIN_TOLERANCE"),
        snap_distance=metres(run, "SNAP_DISTANCE"),
        lixel_length=metres(run, "LIXEL_LENGTH"),
        ids=lines.ids,
        small_pieces=run.choice("SMALL_PIECES", SMALL_PIECES),
    )


def suspect_rows(run: Run) -> str:
    return run.choice("SUSPECT_ROWS", SUSPECT_ROWS)


def _template(run: Run) -> Grid | None:
    template = run.inputs.get("TEMPLATE")
    if template is not None and not template.is_north_up:
        raise not_north_up()
    return template and template.grid


def _study_area(run: Run) -> StudyArea | None:
    if run.raw("STUDY_AREA") is None:
        run.warn_unused(["EDGE_CORRECTION"], Message("there is no study area"))
        return None
    area = read_polygons(run, "STUDY_AREA")
    return StudyArea(area.wkb, to_core(area.crs), run.choice("EDGE_CORRECTION", EDGE_CORRECTIONS))


def _barriers(run: Run) -> Barriers | None:
    if run.raw("BARRIERS") is None:
        run.warn_unused(["BARRIER_RULE"], Message("there are no barriers"))
        return None
    return Barriers(*read_outlines(run, "BARRIERS"), run.choice("BARRIER_RULE", BARRIER_RULES))
