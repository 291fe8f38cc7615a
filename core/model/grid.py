"""The raster's geometry. A cell's value belongs to its centre."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array, Bounds, chunks
from .messages import KdeError

TILE = 512  # cells along a window's side, where the work does not call for another size


class Window(NamedTuple):
    """A block of cells. Rows count down from the top."""

    row: int
    column: int
    rows: int
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.row, self.row + self.rows), slice(self.column, self.column + self.columns)

    def grown(self, cells: int) -> Window:
        return Window(
            self.row - cells, self.column - cells, self.rows + 2 * cells, self.columns + 2 * cells
        )

    def overlap(self, other: Window) -> Window:
        """With no rows or no columns if there is none."""
        row, column = max(self.row, other.row), max(self.column, other.column)
        rows = min(self.row + self.rows, other.row + other.rows) - row
        columns = min(self.column + self.columns, other.column + other.columns) - column
        return Window(row, column, max(rows, 0), max(columns, 0))

    def within(self, outer: Window) -> Window:
        """Counted from another's corner."""
        return self._replace(row=self.row - outer.row, column=self.column - outer.column)


@dataclass(frozen=True)
class Grid:
    """A north-up grid; `left` and `top` are its outer edges, in the units of `crs`."""

    crs: Any  # whatever pyproj understands; a pyproj CRS, or None, in the core's results
    left: float
    top: float
    cell_width: float
    cell_height: float
    columns: int
    rows: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def cells(self) -> int:
        return self.rows * self.columns

    @property
    def bounds(self) -> Bounds:
        right = self.left + self.columns * self.cell_width
        return self.left, self.top - self.rows * self.cell_height, right, self.top

    @property
    def geotransform(self) -> tuple[float, ...]:
        return self.left, self.cell_width, 0.0, self.top, 0.0, -self.cell_height

    @property
    def x(self) -> Array:
        """The centre of each column."""
        return self.left + (np.arange(self.columns) + 0.5) * self.cell_width

    @property
    def y(self) -> Array:
        """The centre of each row."""
        return self.top - (np.arange(self.rows) + 0.5) * self.cell_height

    def centres(self, row: Array, column: Array) -> Array:
        x = self.left + (column + 0.5) * self.cell_width
        return np.column_stack([x, self.top - (row + 0.5) * self.cell_height])

    def locate(self, xy: Array) -> tuple[Array, Array]:
        """Fractional (row, column) of points; cell centres fall on whole numbers."""
        row = (self.top - 0.5 * self.cell_height - xy[:, 1]) / self.cell_height
        return row, (xy[:, 0] - (self.left + 0.5 * self.cell_width)) / self.cell_width

    def part(self, window: Window) -> Grid:
        """The window as a grid of its own. It drops the CRS, which is slow to send to a worker."""
        return replace(
            self,
            crs=None,
            left=self.left + window.column * self.cell_width,
            top=self.top - window.row * self.cell_height,
            columns=window.columns,
            rows=window.rows,
        )

    def window_around(self, row: Array, column: Array, margin: int) -> Window:
        """The cells that hold these fractional positions, and `margin` more on every side."""
        top, left = int(row.min()) - margin, int(column.min()) - margin
        return Window(
            top, left, int(row.max()) + margin + 1 - top, int(column.max()) + margin + 1 - left
        )

    def windows(self, rows: int = TILE, columns: int | None = None) -> list[Window]:
        return [
            Window(down.start, across.start, down.stop - down.start, across.stop - across.start)
            for down in chunks(self.rows, rows)
            for across in chunks(self.columns, columns or rows)
        ]


def not_north_up() -> KdeError:
    return KdeError(
        "The template is rotated, or its rows do not run from north to south, so no output can "
        "have its cells. Run “Warp (reproject)” on it first."
    )
