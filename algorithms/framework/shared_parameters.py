"""The parameters that several algorithms have. `settings` reads their values."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterRasterLayer,
)

from ...core.model.kernels import PROFILES
from ...core.model.options import EDGE_CORRECTIONS, RADIUS_RULES
from . import parameters as make
from .parameters import Parameter
from .translation import tr


def points(label: str) -> Parameter:
    help = tr("Points in any CRS, or a table with coordinates: text, a workbook or a ZIP.")
    return make.points("INPUT", label, help)


def suspect_rows() -> Parameter:
    help = tr(
        "What to do with placeholders such as 0, 0, lone points far from all the others, and rows "
        "marked as absent."
    )
    options = [tr("Skip and count them"), tr("Keep them")]
    return make.choice("SUSPECT_ROWS", tr("Suspect rows"), help, options, optional=True)


def weight_field(help: str = "") -> Parameter:
    help = help or tr(
        "How much each feature counts, such as customers or casualties. ArcGIS calls it the "
        "population field. Blank counts every feature once."
    )
    return make.field("WEIGHT_FIELD", tr("Weight field"), help)


def group_field() -> Parameter:
    help = tr(
        "Makes one band for each value, such as a kind of shop or an animal, all on one grid. "
        "NULL is a group of its own."
    )
    return make.field("GROUP_FIELD", tr("Group field"), help)


def group_radius() -> Parameter:
    help = tr(
        "For an automatic radius. One for all is the median of the groups' own, and makes their "
        "maps comparable."
    )
    options = [tr("One for all groups"), tr("Each group's own")]
    return make.choice("GROUP_RADIUS", tr("Groups' radius"), help, options, optional=True)


def groups_page() -> Parameter:
    return make.report_output(
        tr("With a group field: a page that leafs through the groups."), False
    )


def radius() -> Parameter:
    help = tr(
        "How far each feature spreads, in the distance unit; for the Gaussian, its standard "
        "deviation. Use a positive number, or leave it blank or 0 for an automatic radius."
    )
    return make.number("RADIUS", tr("Search radius (automatic if not set)"), help)


def pixel_size() -> Parameter:
    help = tr(
        "The width of a cell, in the distance unit. It changes the detail, not the values. Use a "
        "positive number, or leave it blank or 0 for an automatic size."
    )
    return make.number("PIXEL_SIZE", tr("Cell size (automatic if not set)"), help)


def distance_unit() -> Parameter:
    help = tr("The unit of the radius and of other lengths. It is on the ground, whatever the CRS.")
    options = [tr("Metres"), tr("Kilometres"), tr("Feet"), tr("Miles")]
    return make.choice("DISTANCE_UNIT", tr("Distance unit"), help, options)


def kernel(default: str = "quartic") -> Parameter:
    help = tr(
        "How a feature's weight falls with distance. It matters much less than the radius. "
        "Automatic radii smooth equally under every kernel."
    )
    labels = [profile.label for profile in PROFILES.values()]
    return make.choice("KERNEL", tr("Kernel"), help, labels, list(PROFILES).index(default))


def output_value() -> Parameter:
    help = tr(
        "Density is weight per area. The raw sum lets each kernel peak at its weight. Expected "
        "counts add up to the total weight, and a probability density integrates to 1; in a study "
        "area, only with the Jones-Diggle correction."
    )
    options = [
        tr("Raw kernel sum"),
        tr("Density"),
        tr("Expected count per cell"),
        tr("Probability density"),
    ]
    return make.choice("OUTPUT_VALUE", tr("Output value"), help, options, 1)


def area_unit() -> Parameter:
    options = [
        tr("Square kilometres"),
        tr("Square metres"),
        tr("Hectares"),
        tr("Square miles"),
        tr("Acres"),
        tr("Square feet"),
    ]
    return make.choice("AREA_UNIT", tr("Area unit"), tr("Densities are per this area."), options)


def radius_rule(rules: Iterable[str] = RADIUS_RULES) -> Parameter:
    help = tr(
        "How the automatic radius is found. The ArcGIS rules and the normal reference follow the "
        "data's overall spread, and tend to oversmooth; the others follow its detail. Take the "
        "effective sample size when the weights are not counts."
    )
    labels = [RADIUS_RULES[rule] for rule in rules]
    return make.choice("RADIUS_RULE", tr("Radius rule"), help, labels)


def radius_factor() -> Parameter:
    help = tr("Multiplies an automatic radius. Use a positive number: 0.5 shows more detail.")
    return make.number("RADIUS_FACTOR", tr("Radius factor"), help, 1.0)


def study_area() -> list[Parameter]:
    area_help = tr(
        "Polygons within which the data was collected. Cells outside are NoData, and features "
        "outside are left out and counted."
    )
    correction_help = tr(
        "Makes up for kernels that spill over the study area's edge. Cut and normalise keeps an "
        "even spread flat, and so does reflection, which mirrors the data. Only Jones-Diggle keeps "
        "the total."
    )
    return [
        make.source("STUDY_AREA", tr("Study area"), area_help, make.POLYGONS, optional=True),
        make.choice(
            "EDGE_CORRECTION", tr("Edge correction"), correction_help, EDGE_CORRECTIONS.values(), 1
        ),
    ]


def barriers() -> list[Parameter]:
    barriers_help = tr(
        "Lines, or polygons' outlines, that no kernel crosses, such as a river or a coast. In any "
        "CRS."
    )
    rule_help = tr(
        "The first reflects a kernel at a barrier, so the total stays. The second measures the way "
        "round it, and loses the weight that is blocked."
    )
    rules = [tr("Keep each point's weight"), tr("Shortest way round (as ArcGIS)")]
    kinds = [make.LINES, make.POLYGONS]
    return [
        make.described(
            QgsProcessingParameterFeatureSource("BARRIERS", tr("Barriers"), kinds, None, True),
            barriers_help,
        ),
        make.choice("BARRIER_RULE", tr("Rule at barriers"), rule_help, rules, optional=True),
    ]


def seed() -> Parameter:
    help = tr("The same seed gives the same p-values. Use a whole number from 0.")
    return make.number("SEED", tr("Random seed"), help, 1, whole=True)


def alpha() -> Parameter:
    help = tr(
        "The chance of reporting any place at all where there is no cluster. Use a number between "
        "0 and 1."
    )
    return make.number("ALPHA", tr("Significance level"), help, 0.05, optional=True)


def placement() -> list[Parameter]:
    extent_help = tr(
        "The area to map, in any CRS. It decides the working CRS, so that several layers get one "
        "grid. Features outside it still contribute. Blank takes the data and the kernels' reach, "
        "or the study area."
    )
    template_help = tr("A raster whose CRS and cells the output takes, so that the two line up.")
    return [
        make.described(
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), None, True), extent_help
        ),
        make.described(
            QgsProcessingParameterRasterLayer("TEMPLATE", tr("Template raster"), None, True),
            template_help,
        ),
    ]


def projection(geodesic: bool = True) -> list[Parameter]:
    crs_help = tr(
        "A projected CRS to compute and write in. Blank chooses one that is true to scale over "
        "the data."
    )
    method_help = tr(
        "Automatic finds a flat map that suits the data, and takes it to the globe if none "
        "does. Planar trusts the layer's own CRS, however much it distorts."
    )
    methods = [tr("Automatic"), tr("Planar, in the layer's own CRS"), tr("Geodesic")]
    return [
        make.described(
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS"), None, True), crs_help
        ),
        make.choice("METHOD", tr("Method"), method_help, methods if geodesic else methods[:2]),
    ]


def tolerance(help: str = "", default: float = 1e-4) -> Parameter:
    help = help or tr(
        "The largest error of any cell, as a share of the peak. Use a number from 0 to 0.1; 0 is "
        "exact, and slower."
    )
    parameter = make.number("TOLERANCE", tr("Tolerance"), help, default)
    parameter.setMetadata({"widget_wrapper": {"decimals": 8}})
    return parameter


def density_output() -> Parameter:
    help = tr("A GeoTIFF. Its unit is in the legend, the log and the file.")
    return make.raster_output("OUTPUT", tr("Density"), help)


def feature_counts() -> dict[str, str]:
    return {"FEATURES_USED": tr("Features used"), "FEATURES_SKIPPED": tr("Features skipped")}


def surface_numbers() -> dict[str, str]:
    return {
        "USED_RADIUS": tr("Search radius used"),
        "USED_PIXEL_SIZE": tr("Cell size used"),
        **feature_counts(),
    }
