"""The result of an estimate: a raster that is computed when it is read or written."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..engine.cell_means import CENTRE_ERROR
from ..engine.run import Field, SelfRunning, Tiles, run_tiles
from ..files.staging import PathLike, Staging, require_tiff_name
from ..interop.data_arrays import data_array
from ..interop.optional import library
from ..interop.summary import Summarised, counts
from ..model.arrays import Array
from ..model.feedback import Feedback, Stage
from ..model.grid import Grid
from ..model.messages import KdeError, Message, format_number, percent
from .geotiff import Sheet, write_geotiff
from .plot import colour_scale, plot_values
from .statistics import Statistics

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import DataArray

Kind = TypeVar("Kind", bound="Surface")

# The share of the progress bar that comes before the tiles.
PREPARATION = 0.15


@dataclass(frozen=True)
class Audit:
    """Compares the raster's volume with the samples' weight.

    row_shares: the share of the total weight that a value of 1 stands for, in each row.
    coarse: set when the cells are too large for the radius.
    empty: the warning for a raster with nothing but NoData, or but zeros if it holds weight.
    holds_all: nothing should keep any weight off the raster.
    row_amounts: what a value of 1 adds to the raster's total, in each row.
    """

    row_shares: Array | None
    coarse: Message | None = None
    empty: Message | None = None
    holds_all: bool = False
    row_amounts: Array = field(default_factory=lambda: np.ones(0))

    def report(self, share: float, is_empty: bool, feedback: Feedback) -> None:
        if is_empty and self.empty is not None:
            feedback.warn(self.empty)
        held: Message | str = ""
        if self.row_shares is not None:
            held = Message("The raster holds {share} of the total weight.", share=percent(share))
        if self.coarse is not None:
            feedback.warn(Message("{first} {second}", first=self.coarse, second=held))
        elif held and self.holds_all and abs(share - 1) > CENTRE_ERROR:
            advice = Message("Smaller cells or a smoother kernel would bring that nearer to 100%.")
            feedback.warn(Message("{first} {second}", first=held, second=advice))
        elif isinstance(held, Message):
            feedback.info(held)


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Summarised):
    """A raster with what made it. `radius` and `pixel_size` are in metres.

    Where radii vary, `radius` is their median, or the base radius of Abramson's rule.
    """

    grid: Grid
    radius: float
    pixel_size: float
    label: Message
    tags: Mapping[str, str]
    features_used: int
    features_skipped: int
    has_nodata: bool
    _field: Field | SelfRunning
    _audit: Audit
    _feedback: Feedback
    _executor: Executor | None

    @property
    def unit(self) -> str:
        return str(self.label)

    @property
    def file_tags(self) -> dict[str, str]:
        return {f"KDE_{key}": value for key, value in {**self.tags, "UNIT": self.unit}.items()}

    @cached_property
    def values(self) -> Array:
        """The whole grid as float32, north up, with NaN for NoData."""
        values = np.zeros(self.grid.shape, np.float32)
        if self.has_nodata:
            values[:] = np.nan
        for window, tile in self.tiles():
            values[window.slices] = tile
        return values

    def tiles(self) -> Tiles:
        """Yield (window, values). Cells in no tile are NoData if `has_nodata`, else 0."""
        shares, held, is_empty = self._audit.row_shares, 0.0, True
        tiles = run_tiles(self._field, Stage(self._feedback, PREPARATION, 1), self._executor)
        with closing(tiles):
            for window, values in tiles:
                with np.errstate(over="ignore"):
                    tile = values.astype(np.float32)
                if np.isinf(tile).any():
                    raise KdeError(
                        "The values are too large for a raster. Rescale the weights, or choose a "
                        "smaller unit of area."
                    )
                if shares is not None:
                    by_row = (np.nansum if self.has_nodata else np.sum)(tile, axis=1)
                    held += float(np.sum(by_row * shares[window.slices[0]]))
                if is_empty:
                    is_empty = (np.isnan(tile) | ((tile == 0) & (shares is not None))).all()
                yield window, tile
        self._audit.report(held, bool(is_empty), self._feedback)
        self._feedback.progress(1.0)

    def to_xarray(self) -> DataArray:
        """With the dimensions y and x, the unit, and the CRS as rioxarray reads it."""
        library("xarray")  # before the values are computed
        return data_array(self.values, self.grid, self.tags["VALUE"], self.unit, self.file_tags)

    def plot(self, ax: Axes | None = None, **style: object) -> Axes:
        """Draw it with a colour bar, on new axes by default. `style` goes to `imshow`."""
        library("matplotlib")
        scale = colour_scale(self.values, self.tags)
        return plot_values(self.values, self.grid, self.unit, scale, ax, style)

    def summary(self) -> dict[str, object]:
        grid = self.grid
        facts = {
            "unit": self.unit,
            "radius": f"{format_number(self.radius)} m, {self.tags['KERNEL']} kernel",
            "grid": f"{grid.columns:,} × {grid.rows:,} cells of {format_number(self.pixel_size)} m",
            "CRS": grid.crs,
            "features": counts(self.features_used, self.features_skipped),
        }
        if "values" in vars(self) and not np.isnan(self.values).all():
            low, high = (format_number(float(pick(self.values))) for pick in (np.nanmin, np.nanmax))
            facts["values"] = f"{low} to {high}"
        return facts

    def as_kind(self, kind: type[Kind], **more: object) -> Kind:
        """The same surface as one of a subclass, which has `more` fields."""
        build: Callable[..., Kind] = kind
        return build(**{each.name: getattr(self, each.name) for each in fields(self)}, **more)

    def with_values(
        self, values: Field | SelfRunning, label: Message, tags: Mapping[str, str]
    ) -> Surface:
        """Another quantity on the same grid."""
        return replace(self, _field=values, label=label, tags=tags, _audit=Audit(None))

    def at_stage(self, start: float, end: float) -> Surface:
        """The same surface, reporting its progress within a part of the bar."""
        return replace(self, _feedback=Stage(self._feedback, start, end))

    def write(self, path: PathLike) -> Statistics:
        """Write a GeoTIFF tile by tile. On any failure an existing file stays as it was."""
        require_tiff_name(path)
        with Staging() as staging:
            return self.write_staged(staging.path_for(path))

    def write_staged(self, path: Path) -> Statistics:
        """`write`, for a caller that stages several outputs together."""
        return write_geotiff(
            path,
            self.grid,
            self._sheets(),
            self.has_nodata,
            self.unit,
            self.file_tags,
            self._feedback,
        )

    def _sheets(self) -> list[Sheet]:
        return [Sheet(self.unit, {}, self.tiles)]
