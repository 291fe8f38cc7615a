"""kde:linedensity"""

from __future__ import annotations

from .framework import parameters as make
from .framework.run import Run
from .framework.translation import tr
from .reading.vectors import read_lines
from .shape_density import ShapeDensity
from .writing.outputs import Outputs


class LineDensity(ShapeDensity):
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

    def own_parameters(self) -> tuple[make.Parameter, list[make.Parameter]]:
        help = tr("Lines in any CRS; multi-part and curved ones too.")
        return make.source("INPUT", tr("Lines"), help, make.LINES), []

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import line_density

        return self.estimate(line_density, read_lines, run, outputs)
