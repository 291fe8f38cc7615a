"""What is timed, what it is compared with, and the goal."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from support.brute import SHAPES

from .files import REAL_DATA, WORLD_MAP
from .workloads import LOADS

_COUNTRIES = f"{WORLD_MAP}|layername=countries"


@dataclass(frozen=True)
class Job:
    """`tool` is an algorithm's id, or a name in `tools`. A value like "@metro.gpkg" is a workload.

    checked: the load and the kernel with which brute force can check the result.
    """

    tool: str
    values: dict[str, Any] = field(default_factory=dict)
    checked: tuple[str, str] | None = None
    repeats: int = 5


@dataclass(frozen=True)
class Case:
    """A job, held to be at least `faster` times as fast as another, or at most `slower` as slow."""

    name: str
    job: Job
    against: str = ""
    faster: float | None = None
    slower: float | None = None
    megabytes: int | None = None


def _sized(load: str, **more: Any) -> dict[str, Any]:
    sizes = {"RADIUS": LOADS[load].radius, "PIXEL_SIZE": LOADS[load].cell}
    return {"INPUT": f"@{load}.gpkg", **sizes, **more}


def _density(load: str, kernel: str = "quartic", repeats: int = 5, **more: Any) -> Job:
    values = _sized(load, KERNEL=list(SHAPES).index(kernel), **more)
    return Job("kde:pointdensity", values, (load, kernel), repeats)


def _metro(**more: Any) -> Job:
    return Job("kde:pointdensity", _sized("metro", **more), repeats=3)


def _points() -> list[Case]:
    cases = []
    for load, goal in (("town", 20), ("coarse", 8), ("metro", 60)):
        peer = Job(
            "qgis:heatmapkerneldensityestimation", _sized(load), repeats=1 if load == "metro" else 3
        )
        cases += [
            Case(f"{load}, QGIS heatmap", peer),
            Case(load, _density(load), f"{load}, QGIS heatmap", faster=goal),
        ]
    cases += [
        Case("wide", _density("wide"), "metro", slower=1.5),
        Case("nation", _density("nation", repeats=3), "metro", slower=25, megabytes=1500),
    ]
    for load, goal in (("town", 2), ("coarse", 1), ("metro", 2), ("wide", 2)):
        peer, ours = (Job(tool, {"load": load}, (load, "quartic"), 9) for tool in ("kdepy", "core"))
        cases += [
            Case(f"{load} arrays, KDEpy", peer),
            Case(f"{load} arrays", ours, f"{load} arrays, KDEpy", faster=goal),
        ]
    return cases


def _variations() -> list[Case]:
    cases = [
        Case(f"metro, {kernel} kernel", _density("metro", kernel), "metro", slower=3)
        for kernel in list(SHAPES)[1:]
    ]
    varied = _density("metro", INPUT="@varied.gpkg", RADIUS=None, RADIUS_FIELD="radius", repeats=3)
    cases += [
        Case("metro, radius field", varied, "metro"),
        Case("metro, shapefile", _density("metro", INPUT="@metro.shp", repeats=3), "metro"),
        Case(
            "metro, memory layer", _density("metro", INPUT="memory@metro.gpkg", repeats=3), "metro"
        ),
        Case("metro, CSV of 250,000 rows", _metro(INPUT="@quarter.csv")),
        Case("metro, CSV", _metro(INPUT="@metro.csv"), "metro, CSV of 250,000 rows", slower=4.4),
        Case("metro, study area", _metro(STUDY_AREA="@coast.gpkg"), "metro", slower=4),
    ]
    rules = ("ArcGIS", "effective size", "normal", "Sheather-Jones", "likelihood", "least squares")
    for number, rule in enumerate(rules):
        job = Job("kde:searchradius", {"INPUT": "@metro.gpkg", "RADIUS_RULE": number}, repeats=3)
        cases.append(Case(f"metro, {rule} rule", job, "metro", slower=5))
    for number, mode in enumerate(("Abramson", "k-th neighbour", "balloon"), 1):
        cases.append(Case(f"metro, {mode}", _metro(ADAPTIVE=number), "metro", slower=15))
    return cases


def _lines() -> list[Case]:
    few = _sized("tracks", INPUT="@few-tracks.gpkg")
    streets = _sized("streets", NETWORK="@roads.gpkg", LIXEL_LENGTH=20, OUTPUT_LINES="lixels.gpkg")
    routes = {"INPUT": "@routes.gpkg", "RADIUS": 400_000, "PIXEL_SIZE": 40_000}
    tracks = Job("kde:linedensity", _sized("tracks"), ("tracks", "quartic"), 3)
    return [
        Case("tracks", tracks, "metro", slower=5),
        Case("routes", Job("kde:linedensity", routes, repeats=3), "tracks", slower=5),
        Case("5% of tracks, QGIS line density", Job("native:linedensity", few, repeats=1)),
        Case("5% of tracks", Job("kde:linedensity", few), "5% of tracks, QGIS line density", 50),
        Case("streets", Job("kde:networkdensity", streets, repeats=3), "metro", None, 15, 2000),
    ]


def _coast() -> list[Case]:
    local, world = (
        Job("kde:pointdensity", {"INPUT": "@lisbon.gpkg", "STUDY_AREA": area}, repeats=9)
        for area in ("@shore.gpkg", _COUNTRIES)
    )
    return [
        Case("Lisbon, local study area", local),
        Case("Lisbon, world study area", world, "Lisbon, local study area", slower=1.5),
    ]


def _real() -> list[Case]:
    if not REAL_DATA.is_dir():
        return []
    montreal, chorley = (f"{REAL_DATA / name}.gpkg|layername=" for name in ("montreal", "chorley"))
    crashes = {"INPUT": f"{montreal}accidents", "NETWORK": f"{montreal}streets", "RADIUS": 300}
    network = {**crashes, "LIXEL_LENGTH": 20, "SPLIT_RULE": 1, "OUTPUT_LINES": "lixels.gpkg"}
    cases, controls = (f"{chorley}points|subset=is_case={flag}" for flag in (1, 0))
    risk = {"INPUT": cases, "CONTROLS": controls, "SIMULATIONS": 199, "OUTPUT_P": "p.tif"}
    world = Job(
        "kde:pointdensity", {"INPUT": "@world.gpkg", "WEIGHT_FIELD": "population"}, repeats=3
    )
    return [
        Case("Montreal, spatstat", Job("spatstat", crashes, repeats=1)),
        Case("Montreal", Job("kde:networkdensity", network), "Montreal, spatstat", faster=50),
        Case("world cities", world, "metro", slower=10),
        Case(
            "world cities, study area",
            replace(world, values={**world.values, "STUDY_AREA": _COUNTRIES}),
            "world cities",
            slower=5,
        ),
        Case(
            "world cities, zones",
            Job(
                "kde:zonedensity",
                {**world.values, "ZONES": _COUNTRIES, "OUTPUT": "zones.gpkg"},
                repeats=3,
            ),
            "world cities",
            slower=5,
        ),
        Case("Chorley", Job("kde:pointdensity", {"INPUT": f"{chorley}points"})),
        Case(
            "Chorley, 199 simulations",
            Job("kde:relativerisk", risk, repeats=3),
            "Chorley",
            slower=100,
        ),
    ]


CASES = {case.name: case for case in (*_points(), *_variations(), *_lines(), *_coast(), *_real())}
