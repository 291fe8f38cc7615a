"""The density of events along a network."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..interop.kinds import (
    DEFAULT_CRS,
    CrsLike,
    ExtentLike,
    Lines,
    Numbers,
    Points,
    Radius,
)
from ..interop.layers import (
    point_layer,
)
from ..model.arrays import Array
from ..model.checks import require_choice, require_kind
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.messages import Message
from ..model.options import (
    AUTOMATIC,
    FIXED,
    SPLIT_RULES,
    Adaptive,
    Network,
    Projection,
)
from ..model.units import DEFAULT_UNITS, Units
from ..network.marching import ACCURACY
from ..network.raster import LixelField
from ..network.table import LixelTable
from ..pipeline.step1_check import check_request, require_fit_for_lines
from ..pipeline.step6_sum import Band
from ..pipeline.step7_describe import describe
from ..pipeline.street_lixels import lay_out_lixels, sum_on_lixels
from ..pipeline.street_radius import require_network_mode, smooth_along
from ..pipeline.streets import place_on_network
from ..raster.plot import plot_lines
from ..raster.surface import Surface

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class NetworkSurface(Surface):
    """A surface with its lixels, and the input rows that were too far from the network."""

    lixels: LixelTable
    unsnapped: Array

    def to_geopandas(self) -> GeoDataFrame:
        """The lixels."""
        return self.lixels.to_geopandas()

    def plot(self, ax: Axes | None = None, **style: object) -> Axes:
        """Draw the lixels with a colour bar. `style` goes to matplotlib's `LineCollection`."""
        lixels = self.lixels
        lines = np.split(lixels.xy, lixels.starts[1:-1])
        return plot_lines(lines, lixels.density, self.grid, self.unit, self.tags, ax, style)

    def summary(self) -> dict[str, object]:
        return {**super().summary(), **self.lixels.summary(), "not snapped": len(self.unsnapped)}


def network_density(
    xy: Points,
    network: Lines | Network,
    *,
    weights: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    radius: Radius = None,
    pixel_size: float | None = None,
    extent: ExtentLike = None,
    kernel: str | Kernel = "quartic",
    split_rule: str = "continuous",
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
    adaptive: Adaptive | None = None,
) -> NetworkSurface:
    """Spread each event along the streets (Okabe, Satoh and Sugihara 2009). By default per km.

    A gap between streets that should meet traps their events, and shows as a false hot spot.

    network: lines as for `line_density`, or a `Network`.
    split_rule: "continuous", "discontinuous" or "shortest".
    radius: the two cross-validation rules judge the density along the network.
    adaptive: `Adaptive("abramson")`.
    The other arguments are those of `point_density`.
    """
    require_choice(split_rule, SPLIT_RULES, "split_rule")
    adaptive = adaptive or FIXED
    require_kind(isinstance(adaptive, Adaptive), "adaptive", adaptive, 'Adaptive("abramson")')
    require_network_mode(adaptive)
    events, network = (
        point_layer(xy, crs),
        network if isinstance(network, Network) else Network(network),
    )
    request = check_request(
        events.crs,
        radius=radius,
        kernel=kernel,
        projection=projection,
        units=units,
        feedback=feedback,
        pixel_size=pixel_size,
        extent=extent,
        tolerance=ACCURACY,
        suspect_rows=suspect_rows,
    )
    require_choice(units.value, ["density"], "value")
    require_fit_for_lines(request)
    streets = place_on_network(events.rows(weights), events.crs, network, request)
    smoothing = smooth_along(streets, split_rule, adaptive, request)
    lixels, grid = lay_out_lixels(streets, smoothing, network, request)
    table = sum_on_lixels(streets, smoothing, lixels, network, split_rule, request)
    band = Band(
        LixelField(lixels.pieces, table.density, grid),
        Message("per {unit}", unit=units.length),
        has_nodata=True,
        of_kernels=False,
        tags={"METHOD": "network", "SPLIT_RULE": split_rule},
    )
    surface = describe(band, streets.scene, smoothing, grid, request)
    return surface.as_kind(NetworkSurface, lixels=table, unsnapped=streets.unsnapped)
