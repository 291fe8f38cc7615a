"""kde:linedensity"""

from __future__ import annotations

from ..core.model.messages import Message
from ..core.model.options import SPREAD_RULES
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.vectors import read_lines
from .writing.outputs import Outputs


class LineDensity(KdeAlgorithm):
    ID = "linedensity"
    TAGS = ("heatmap", "lines", "roads", "rivers", "tracks", "gps")

    def displayName(self) -> str:
        return tr("Line density")

    def paragraphs(self) -> list[str]:
        return [
            tr(
                "Makes a heatmap of roads, rivers or tracks, by sliding the kernel along each line."
            ),
            tr(
                "A cell holds length per area, by default km/km², times the lines' weights. The "
                "area unit sets the length: km/km², m/m², m/ha, mi/mi², ft/acre or ft/ft²."
            ),
            tr(
                "A road drawn as two carriageways counts twice. A track counts by its length, not "
                "by the time spent on it. The automatic radius shrinks when the same lines are "
                "cut into more features."
            ),
            tr(
                "Worldwide lines are summed on the globe. A segment runs straight in its layer's "
                "CRS, the short way across 180°. For great circles, add vertices along them first."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            make.source(
                "INPUT",
                tr("Lines"),
                tr("Lines in any CRS; multi-part and curved ones too."),
                make.LINES,
            ),
            shared.weight_field(),
            shared.group_field(),
            shared.radius(),
            shared.pixel_size(),
            shared.distance_unit(),
            shared.kernel(),
            shared.output_value(),
            shared.area_unit(),
            *make.advanced(
                shared.radius_rule(SPREAD_RULES),
                shared.radius_factor(),
                shared.group_radius(),
                *shared.study_area(),
                *shared.placement(),
                *shared.projection(),
                shared.tolerance(),
                shared.suspect_rows(),
            ),
            shared.density_output(),
            shared.groups_page(),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import line_density

        settings.require_groups_for_page(run)
        arguments = settings.density_arguments(run)
        lines = read_lines(run, "INPUT", "WEIGHT_FIELD", "GROUP_FIELD")
        surface = line_density(
            lines.features,
            weights=lines.numbers.get("WEIGHT_FIELD"),
            crs=lines.crs,
            feedback=run.computing(),
            **arguments,
            **settings.group_arguments(run, lines.cells),
        )
        title = Message("{layer} by {field}", layer=lines.name, field=run.text("GROUP_FIELD"))
        outputs.density(surface, title)
        return settings.surface_results(run, surface)
