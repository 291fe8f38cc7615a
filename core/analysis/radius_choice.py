"""A search radius with the evidence for it, and previews of other radii."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..model.arrays import Array, bounds_of
from ..model.feedback import Feedback, muted
from ..model.kernels import Kernel
from ..model.options import (
    AUTOMATIC,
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

_PREVIEW_CELLS = 360


@dataclass(frozen=True)
class RadiusChoice:
    """`radius` is in metres, for `kernel`."""

    radius: float
    rule: RadiusRule
    kernel: Kernel
    selection: Selection
    evidence: Evidence
    scene: Scene
    units: Units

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
