"""kde:pointdensity"""

from __future__ import annotations

from ..core.model.kernels import NORMS
from ..core.model.messages import Message
from ..core.model.options import ADAPTIVE_MODES, Adaptive
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.vectors import read_points
from .writing.outputs import Outputs


class PointDensity(KdeAlgorithm):
    ID = "pointdensity"
    TAGS = ("heatmap", "points", "poi", "adaptive", "geodesic")

    def displayName(self) -> str:
        return tr("Point density (heatmap)")

    def paragraphs(self) -> list[str]:
        return [
            tr("Makes a heatmap of points. Choose a layer and run: everything else is automatic."),
            tr(
                "By default a cell holds points (or weight) per km² at its centre, and the radius "
                "follows ArcGIS's default rule. The surface integrates to the total weight, but in "
                "a study area only with the Jones-Diggle correction, and not with the balloon."
            ),
            tr(
                "The radius decides what you see, so try half and double. To compare two maps, "
                "give both the same radius. Values sag near a coast or the limit of your data "
                "unless you set a study area. Many events may only mean many people: see "
                "“Relative risk”."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Points")),
            shared.weight_field(
                tr(
                    "How much each point counts, such as customers or casualties. ArcGIS calls it "
                    "the population field. Weights add up: for a map of prices or ages, use “Local "
                    "mean”."
                )
            ),
            shared.group_field(),
            shared.radius(),
            shared.pixel_size(),
            shared.distance_unit(),
            shared.kernel(),
            shared.output_value(),
            shared.area_unit(),
            *make.advanced(
                shared.radius_rule(),
                shared.radius_factor(),
                shared.group_radius(),
                *_varying_radius(),
                *shared.study_area(),
                *shared.barriers(),
                *shared.placement(),
                *shared.projection(),
                *_kernel_shape(),
                shared.tolerance(),
                shared.suspect_rows(),
            ),
            shared.density_output(),
            shared.groups_page(),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import point_density

        settings.require_groups_for_page(run)
        arguments = settings.density_arguments(run)
        points = read_points(run, "INPUT", "WEIGHT_FIELD", "GROUP_FIELD", "RADIUS_FIELD")
        if "RADIUS_FIELD" in points.numbers:
            unused = ["RADIUS"] if run.number("RADIUS") else settings.RULE_KEYS
            run.warn_unused(unused, Message("a radius field is set"))
            unit = arguments["units"].distance_metres
            arguments["radius"] = points.numbers["RADIUS_FIELD"] * unit
        surface = point_density(
            points.features,
            weights=points.numbers.get("WEIGHT_FIELD"),
            crs=points.crs,
            adaptive=Adaptive(
                run.choice("ADAPTIVE", ADAPTIVE_MODES), int(run.number("NEIGHBOURS")) or None
            ),
            feedback=run.computing(),
            **arguments,
            **settings.group_arguments(run, points.cells),
        )
        title = Message("{layer} by {field}", layer=points.name, field=run.text("GROUP_FIELD"))
        outputs.density(surface, title)
        return settings.surface_results(run, surface)


def _varying_radius() -> list[make.Parameter]:
    return [
        make.field(
            "RADIUS_FIELD",
            tr("Radius field"),
            tr("A radius for each point, in the distance unit. Each kernel keeps its weight."),
        ),
        make.choice(
            "ADAPTIVE",
            tr("Adaptive radius"),
            tr(
                "Narrows the kernels where points crowd and widens them where they are sparse. "
                "The balloon does not keep the total weight."
            ),
            [
                tr("Fixed"),
                tr("Abramson"),
                tr("k-th neighbour of each point"),
                tr("k-th neighbour of each cell (balloon)"),
            ],
        ),
        make.number(
            "NEIGHBOURS",
            tr("Neighbours (k)"),
            tr(
                "For the two neighbour modes. Use a whole number from 1, or leave it blank or 0 "
                "for the square root of the number of points."
            ),
            whole=True,
        ),
    ]


def _kernel_shape() -> list[make.Parameter]:
    return [
        make.choice(
            "NORM",
            tr("Norm"),
            tr("How distance is measured, and so whether a kernel is a disc, diamond or square."),
            [norm.label for norm in NORMS.values()],
        ),
        make.number(
            "AXIS_RATIO",
            tr("Axis ratio"),
            tr(
                "Stretches the kernel, at constant area: long axis over short axis. Use a number "
                "from 1 to 100, or 0 to take ratio and angle from the data."
            ),
            1.0,
        ),
        make.number(
            "ANGLE",
            tr("Angle"),
            tr("The direction of the long axis, in degrees clockwise from grid north."),
            0.0,
            minimum=None,
        ),
        make.number(
            "DECAY",
            tr("Decay"),
            tr("The triangular kernel's height at its rim, as a share of that at its centre."),
            0.0,
            minimum=None,
        ),
    ]
