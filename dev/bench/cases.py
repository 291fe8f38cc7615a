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
    numba: whether ours may load it, as it does by default where it is installed.
    """

    tool: str
    values: dict[str, Any] = field(default_factory=dict)
    checked: tuple[str, str] | None = None
    repeats: int = 5
    numba: bool = True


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
    for load, goal in (("usual", 25), ("town", 40), ("coarse", 15), ("metro", 150)):
        peer, ours = f"{load}, QGIS heatmap", _density(load)
        cases += [
            Case(peer, Job("qgis:heatmapkerneldensityestimation", _sized(load), repeats=1)),
            Case(load, ours, peer, faster=goal),
            Case(f"{load}, numpy alone", replace(ours, numba=False), peer),
        ]
    return cases + [
        Case("wide", _density("wide"), "metro", slower=1.5),
        Case("nation", _density("nation", repeats=3), "metro", slower=25, megabytes=1500),
    ]


def _arrays() -> list[Case]:
    cases = []
    goals = {"usual": (1.2, 2.5), "town": (3, 3), "coarse": (1, 5), "metro": (4, 5), "wide": (4, 5)}
    for load, (alone, compiled) in goals.items():
        peer, ours, other = (
            Job(tool, {"load": load}, (load, "quartic"), 9)
            for tool in ("kdepy", "core", "xrspatial")
        )
        name = f"{load} arrays"
        cases += [
            Case(f"{name}, KDEpy", peer),
            Case(f"{name}, numpy alone", replace(ours, numba=False), f"{name}, KDEpy", alone),
            Case(name, ours, f"{name}, KDEpy", compiled),
        ]
        if load in ("usual", "town", "coarse"):
            cases.append(Case(f"{name}, xarray-spatial", replace(other, repeats=3), name))
    return cases


def _sources() -> list[Case]:
    """Each also with ten times the rows, which should take ten times as long."""
    sources = {
        "GeoPackage": ("@usual.gpkg", None),
        "filtered": ("filter@usual.gpkg", 1.5),
        "half selected": ("selection@usual.gpkg", 2),
        "memory layer": ("memory@usual.gpkg", 4),
        "delimited text layer": ("delimited@usual.csv", 3),
        "PostGIS": ("postgis@usual.csv", 6),
        "CSV of 22 columns": ("@crashes.csv", 5),
    }
    cases = []
    for name, (source, goal) in sources.items():
        job, own = (
            Job("kde:pointdensity", _sized("usual", INPUT=source)),
            f"usual, {name}" if goal else "usual",
        )
        if goal:
            cases.append(Case(own, job, "usual", None, goal, 800 if "CSV" in name else None))
        tenfold = Job(job.tool, _sized("usual", INPUT=source.replace("@", "@tenfold-")), repeats=3)
        cases.append(Case(f"tenfold, {name}", tenfold, own, slower=12))
    table = {"INPUT": "@crashes.csv", "OUTPUT": "points.gpkg"}
    return cases + [
        Case("import, ogr2ogr", Job("ogr2ogr", table, repeats=1)),
        Case("import", Job("kde:importpoints", table, repeats=1), "import, ogr2ogr", slower=1.5),
    ]


def _streams() -> list[Case]:
    cases = []
    for millions in (10, 100):
        name, size = f"{millions} million from Parquet", {"millions": millions}
        read, job = f"{name}, reading alone", Job("stream", size, repeats=3)
        automatic = replace(job, values={**size, "automatic": True}, repeats=1)
        cases += [
            Case(read, Job("pyarrow", size)),
            Case(name, job, read, slower=4, megabytes=1000),
            Case(
                f"{name}, numpy alone", replace(job, numba=False, repeats=1), read, megabytes=1000
            ),
            Case(f"{name}, automatic", automatic, read, megabytes=1000),
        ]
    return cases + [Case("tenfold from Parquet", job, "10 million from Parquet", slower=15)]


def _maps() -> list[Case]:
    cases = []
    for load in ("usual", "metro"):
        values = _sized(load, PIXEL_SIZE=None, TEMPLATE=f"@{load}-degrees.tif")
        cases.append(
            Case(
                f"{load}, template in degrees",
                Job("kde:pointdensity", values, repeats=3),
                load,
                slower=4,
            )
        )
    flat, stretched = (
        Job("kde:hotspots", {"INPUT": f"EPSG:{code}@metro.gpkg", "OUTPUT": "spots.gpkg"})
        for code in (32633, 3857)
    )
    return cases + [
        Case("hot spots", flat),
        Case("hot spots, EPSG:3857", stretched, "hot spots", slower=2),
    ]


def _variations() -> list[Case]:
    cases = [
        Case(f"metro, {kernel} kernel", _density("metro", kernel), "metro", slower=3)
        for kernel in list(SHAPES)[1:]
    ]
    varied = _density("metro", INPUT="@varied.gpkg", RADIUS=None, RADIUS_FIELD="radius", repeats=3)
    cases += [
        Case("metro, radius field", varied, "metro", slower=5),
        Case("metro, radius field, numpy alone", replace(varied, numba=False, repeats=1), "metro"),
        Case("metro, shapefile", _density("metro", INPUT="@metro.shp", repeats=3), "metro"),
        Case("metro, study area", _metro(STUDY_AREA="@coast.gpkg"), "metro", slower=4),
    ]
    rules = ("ArcGIS", "effective size", "normal", "Sheather-Jones", "likelihood", "least squares")
    for number, rule in enumerate(rules):
        job = Job("kde:searchradius", {"INPUT": "@metro.gpkg", "RADIUS_RULE": number}, repeats=3)
        cases.append(Case(f"metro, {rule} rule", job, "metro", slower=5))
    for number, mode in enumerate(("Abramson", "k-th neighbour", "balloon"), 1):
        cases.append(Case(f"metro, {mode}", _metro(ADAPTIVE=number), "metro", slower=5))
        if mode != "balloon":  # brute force cannot find a million radii
            cases.append(
                Case(f"town, {mode}", _density("town", repeats=3, ADAPTIVE=number), "town")
            )
    return cases


def _bands() -> list[Case]:
    dated = _sized("usual", INPUT="@dated.gpkg")
    weekly = Job("kde:spacetimedensity", {**dated, "TIME_FIELD": "time", "TIME_STEP": 7}, repeats=3)
    grouped = Job("kde:pointdensity", {**dated, "GROUP_FIELD": "shop"}, repeats=3)
    return [
        Case("usual, 52 weekly bands", weekly, "usual", slower=20, megabytes=1000),
        Case("usual, 20 groups", grouped, "usual", slower=8, megabytes=1000),
    ]


def _beyond_points() -> list[Case]:
    mean = Job("kde:localmean", _sized("usual", INPUT="@dated.gpkg", VALUE_FIELD="price"))
    parcels = Job("kde:polygondensity", _sized("usual", INPUT="@parcels.gpkg"))
    kept, shortest = (
        Job(
            "kde:pointdensity",
            _sized("usual", BARRIERS="@coast.gpkg", BARRIER_RULE=rule),
            repeats=repeats,
        )
        for rule, repeats in ((0, 3), (1, 1))
    )
    return [
        Case(
            "usual, preview redrawn",
            Job("preview", {"load": "usual"}, repeats=9),
            "usual",
            slower=0.333,
        ),
        Case("usual, local mean", mean, "usual", slower=2.5),
        Case("100,000 polygons", parcels, "usual", slower=5),
        Case("usual, barrier, weight kept", kept, "usual", slower=15, megabytes=1500),
        Case("usual, barrier, shortest way", shortest, "usual"),
    ]


def _lines() -> list[Case]:
    streets = _sized("streets", NETWORK="@roads.gpkg", LIXEL_LENGTH=20, OUTPUT_LINES="lixels.gpkg")
    routes = {"INPUT": "@routes.gpkg", "RADIUS": 400_000, "PIXEL_SIZE": 40_000}
    tracks = Job("kde:linedensity", _sized("tracks"), ("tracks", "quartic"), 3)
    sharp = Job(tracks.tool, _sized("tracks", KERNEL=4), ("tracks", "epanechnikov"), 3)
    cases = [
        Case("tracks", tracks, "metro", slower=5),
        Case("tracks, Epanechnikov", sharp, "tracks", slower=3),
        Case("routes", Job("kde:linedensity", routes, repeats=3), "tracks", slower=5),
    ]
    for share, file in ((1, "@fewer-tracks.gpkg"), (5, "@few-tracks.gpkg")):
        few, name = _sized("tracks", INPUT=file), f"{share}% of tracks"
        cases += [
            Case(f"{name}, QGIS line density", Job("native:linedensity", few, repeats=1)),
            Case(
                name,
                Job("kde:linedensity", few),
                f"{name}, QGIS line density",
                50 if share == 5 else None,
            ),
        ]
    network = Job("kde:networkdensity", streets, ("streets", "quartic"), 3)
    tested = {**streets, "PIXEL_SIZE": None, "OUTPUT_LINES": None, "OUTPUT": "spots.gpkg"}
    spots = Job("kde:networkhotspots", tested, repeats=1)
    return cases + [
        Case("streets", network, "metro", None, 6, 2000),
        Case("streets, 199 simulations", spots, "streets", slower=20, megabytes=2000),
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
    tested = {**network, "SIMULATIONS": 999, "OUTPUT_LINES": None, "OUTPUT": "spots.gpkg"}
    cases, controls = (f"{chorley}points|subset=is_case={flag}" for flag in (1, 0))
    risk = {"INPUT": cases, "CONTROLS": controls, "SIMULATIONS": 199, "OUTPUT_P": "p.tif"}
    world = Job(
        "kde:pointdensity", {"INPUT": "@world.gpkg", "WEIGHT_FIELD": "population"}, repeats=3
    )
    return [
        Case("Montreal, spatstat", Job("spatstat", crashes, repeats=1)),
        Case("Montreal", Job("kde:networkdensity", network), "Montreal, spatstat", faster=50),
        Case(
            "Montreal, 999 simulations", Job("kde:networkhotspots", tested), "Montreal", slower=10
        ),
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


_PARTS = (
    _points,
    _arrays,
    _sources,
    _streams,
    _variations,
    _maps,
    _bands,
    _beyond_points,
    _lines,
    _coast,
    _real,
)
CASES = {case.name: case for part in _PARTS for case in part()}
