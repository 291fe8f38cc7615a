"""A raster of several bands on one grid: one for each group, or for each time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from ..engine import stencils
from ..engine.run import Tiles
from ..files.page import Page
from ..files.staging import PathLike, Staging
from ..interop.data_arrays import data_array
from ..interop.optional import library
from ..model.arrays import Array
from ..model.feedback import Feedback, Prefixed
from ..model.messages import KdeError, Message, format_number, offered
from .album import Album
from .album_page import add_album
from .geotiff import Sheet
from .plot import colour_scale, plot_values
from .surface import PREPARATION, Surface

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import DataArray

_TOTAL = Message("Total:")


@dataclass(frozen=True)
class Bands:
    """dimension: "group" or "time". labels: what the names stand for.

    edges: when each band begins, and the last ends; in UTC if the times had offsets.
        A cycle's are in 2001.
    """

    dimension: str
    names: Sequence[str]
    labels: Array
    edges: Array | None = None
    tags: Sequence[Mapping[str, str]] = ()
    total: Message = _TOTAL


@dataclass(frozen=True, eq=False, repr=False)
class Stack(Surface):
    """`stack[name]` or `stack[number]` is one band as a `Surface`. Numbers count from 0."""

    bands: Bands
    _surface: Callable[[int, Feedback], Surface]
    _album: Album | None = None

    @property
    def names(self) -> list[str]:
        return list(self.bands.names)

    def __len__(self) -> int:
        return len(self.bands.names)

    def __iter__(self) -> Iterator[Surface]:
        return (self[number] for number in range(len(self)))

    def __getitem__(self, band: str | int) -> Surface:
        return self._surface(self.number_of(band), self._feedback)

    def number_of(self, band: object) -> int:
        if band in self.names:
            return self.names.index(str(band))
        if isinstance(band, (int, np.integer)) and -len(self) <= band < len(self):
            return int(band) % len(self)
        raise KdeError(
            "There is no band “{band}”. Use a number below {count}, or one of: {names}.",
            band=str(band),
            count=len(self),
            names=offered(self.names),
        )

    @cached_property
    def values(self) -> Array:
        """All the bands, as (band, row, column)."""
        values = np.full(
            (len(self), *self.grid.shape), np.nan if self.has_nodata else 0, np.float32
        )
        with stencils.kept():
            for band, sheet in zip(values, self._sheets()):
                for window, tile in sheet.tiles():
                    band[window.slices] = tile
        return values

    def values_of(self, number: int) -> Array:
        """One band's, without computing the others."""
        if "values" in vars(self):
            return self.values[number]
        return self._surface(number, Prefixed(self._feedback).about(self.names[number])).values

    def tiles(self) -> Tiles:
        raise KdeError(
            "A stack has tiles in each band. Take one band first, as in stack[0].tiles()."
        )

    def to_xarray(self) -> DataArray:
        """With the dimension `group` or `time` before y and x."""
        library("xarray")
        first = self.bands.dimension, self.bands.labels
        return data_array(
            self.values, self.grid, self.tags["VALUE"], self.unit, self.file_tags, first
        )

    def plot(self, ax: Axes | None = None, **style: object) -> Axes:
        """Draw one `band`, by default the first, in the colours that all share."""
        library("matplotlib")
        number, scale = self.number_of(style.pop("band", 0)), colour_scale(self.values, self.tags)
        axes = plot_values(self.values[number], self.grid, self.unit, scale, ax, style)
        axes.set_title(self.names[number].replace("$", r"\$"))
        return axes

    def summary(self) -> dict[str, object]:
        names = self.names if len(self) <= 6 else [*self.names[:3], "…", *self.names[-2:]]
        return {f"{len(self):,} bands by {self.bands.dimension}": names, **super().summary()}

    def with_album(self) -> Stack:
        """The same, but it keeps small pictures as it is computed, from which `html` is made."""
        return replace(self, _album=Album(self.grid, len(self), self._audit.row_amounts))

    def html(self, title: Message, translate: Callable[[str], str] = str) -> str:
        """One page, with a slider through the bands."""
        if self._album is None:
            return self.with_album().html(title, translate)
        if not self._album.is_complete:
            for sheet in self._sheets():
                for _ in sheet.tiles():
                    pass
        page, is_timed = Page(title, translate), self.bands.dimension == "time"
        add_album(page, self._album, self.names, is_timed, self.label, self.bands.total)
        across = format_number(self.grid.columns * self.pixel_size / 1000, 3)
        page.paragraph(
            Message("The map is {width} km wide. All the bands share its colours.", width=across)
        )
        return page.html()

    def write_html(self, path: PathLike) -> None:
        with Staging() as staging:
            staging.path_for(path).write_text(self.html(Message("Density")), encoding="utf-8")

    def _sheets(self) -> list[Sheet]:
        log, filled, sheets = Prefixed(self._feedback), set[int](), []
        for number, name in enumerate(self.bands.names):
            own = self.bands.tags[number] if self.bands.tags else {}
            tags = {f"KDE_{key}": text for key, text in own.items()}
            sheets.append(Sheet(name, tags, partial(self._tiles_of, number, log, filled)))
        return sheets

    def _tiles_of(self, number: int, log: Prefixed, filled: set[int]) -> Tiles:
        """`filled` collects the bands that have any value."""
        start, end = (PREPARATION + (1 - PREPARATION) * n / len(self) for n in (number, number + 1))
        album, feedback = self._album, log.about(self.bands.names[number], start, end)
        if album is not None:
            album.begin(number)
        with closing(self._surface(number, feedback).tiles()) as tiles:
            for window, tile in tiles:
                if album is not None:
                    album.add(number, window, tile)
                if not filled and np.nan_to_num(tile).any():
                    filled.add(number)
                yield window, tile
        if number == len(self) - 1:
            if not filled and self._audit.empty is not None:
                self._feedback.warn(self._audit.empty)
            if album is not None:
                album.is_complete = True
