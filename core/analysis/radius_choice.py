"""A search radius with the evidence for it, and previews of other radii."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pyproj import CRS

from ..interop.frames import point_frame
from ..interop.summary import Summarised, counts
from ..model.arrays import Array, bounds_of
from ..model.feedback import Feedback, muted
from ..model.kernels import Kernel
from ..model.options import (
    AUTOMATIC,
    RADIUS_RULES,
    RadiusRule,
)
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import smooth
from ..pipeline.step4_lay_out import grid_for
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import sum_density
from ..pipeline.step7_describe import describe
from ..radius.rules import Evidence
from ..radius.selectors import Selection

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_PREVIEW_CELLS = 360


@dataclass(frozen=True, repr=False)
class RadiusChoice(Summarised):
    """Lengths are metres, and `radius` is for `kernel`. `float()` of it is the radius."""

    radius: float
    rule: RadiusRule
    kernel: Kernel
    selection: Selection
    evidence: Evidence
    scene: Scene
    units: Units

    def __float__(self) -> float:
        return float(self.radius)

    @property
    def standard_distance(self) -> float:
        return self.evidence.spread.standard_distance

    @property
    def median_distance(self) -> float:
        return self.evidence.spread.median_distance

    @property
    def centre(self) -> tuple[float, float]:
        """The mean centre, in `crs`."""
        return self.evidence.spread.centre

    @property
    def crs(self) -> CRS | None:
        return self.scene.frame.crs

    @property
    def features_used(self) -> int:
        return self.scene.used

    @property
    def features_skipped(self) -> int:
        return self.scene.skipped

    def to_geopandas(self) -> GeoDataFrame:
        """The mean centre, with the radius, the standard distance and the median distance."""
        lengths = self.radius, self.standard_distance, self.median_distance
        columns = {name: [length] for name, length in zip(("radius", "sd", "dm"), lengths)}
        return point_frame(columns, self.centre, self.crs)

    def summary(self) -> dict[str, object]:
        show = self.units.show
        return {
            "radius": f"{show(self.radius)}, {self.kernel.name} kernel",
            "rule": RADIUS_RULES[self.rule.name if self.selection.found else "normal"],
            "standard distance": show(self.standard_distance),
            "median distance": show(self.median_distance),
            "CRS": self.crs,
            "features": counts(self.features_used, self.features_skipped),
        }

    def preview(self, radius: float, feedback: Feedback) -> Array:
        """A small map at any radius. All have the same grid."""
        scene, samples = self.scene, self.scene.samples
        xmin, ymin, xmax, ymax = bounds_of(samples.xy)
        side = max(xmax - xmin, ymax - ymin) * scene.frame.metres_per_unit + 2 * self.radius
        request = check_request(
            scene.frame.crs,
            radius=radius,
            kernel=self.kernel,
            projection=AUTOMATIC,
            units=DEFAULT_UNITS,
            feedback=muted(feedback),
            pixel_size=side / _PREVIEW_CELLS,
            tolerance=1e-3,
        )
        grid = grid_for(scene, smooth(scene, replace(request, radius=self.radius)), request)
        smoothing = replace(smooth(scene, request), at_centres=False)
        band = sum_density(scene, smoothing, grid, scale_for(samples, request.units), request)
        return describe(band, scene, smoothing, grid, request).values
