"""The density of events along a network."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from ..crs.systems import as_crs
from ..model.arrays import Array
from ..model.checks import require_choice
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.messages import Message
from ..model.options import (
    AUTOMATIC,
    SPLIT_RULES,
    Network,
    Projection,
    RadiusRule,
)
from ..model.units import DEFAULT_UNITS, Units
from ..network.marching import ACCURACY
from ..network.raster import LixelField
from ..network.table import LixelTable
from ..pipeline.step1_check import check_request, require_fit_for_lines
from ..pipeline.step3_smooth import smooth
from ..pipeline.step6_sum import Band
from ..pipeline.step7_describe import describe
from ..pipeline.streets import lay_out_lixels, place_on_network, sum_on_lixels
from ..raster.surface import Surface
from ..samples.features import as_points
from ..samples.rows import Rows


@dataclass(frozen=True, eq=False)
class NetworkSurface(Surface):
    """A surface with its lixels, and the input rows that were too far from the network."""

    lixels: LixelTable
    unsnapped: Array


def network_density(
    xy: Any,
    network: Any,
    *,
    weights: Any = None,
    crs: Any = "EPSG:4326",
    radius: float | RadiusRule | None = None,
    pixel_size: float | None = None,
    extent: Any = None,
    kernel: str | Kernel = "quartic",
    split_rule: str = "continuous",
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> NetworkSurface:
    """Spread each event along the streets (Okabe, Satoh and Sugihara 2009). By default per km.

    A gap between streets that should meet traps their events, and shows as a false hot spot.

    network: lines as for `line_density`, or a `Network`.
    split_rule: "continuous", "discontinuous" or "shortest".
    The other arguments are those of `point_density`.
    """
    require_choice(split_rule, SPLIT_RULES, "split_rule")
    require_choice(units.value, ["density"], "value")
    crs, network = as_crs(crs), network if isinstance(network, Network) else Network(network)
    request = check_request(
        crs,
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
    require_fit_for_lines(request)
    streets = place_on_network(Rows(as_points(xy), weights), crs, network, request)
    smoothing = smooth(streets.scene, request, dimensions=1)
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
    shared = {each.name: getattr(surface, each.name) for each in fields(surface)}
    return NetworkSurface(**shared, lixels=table, unsnapped=streets.unsnapped)
