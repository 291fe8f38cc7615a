"""Gives a new GeoPackage its R-tree in one go. GDAL before 3.8 adds one feature at a time.

The tree is packed by sort-tile-recursive, and written in the layout of SQLite's own tables.
"""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..model.arrays import Array
from .tables import quoted

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])  # west, east, south, north
_HEADER, _OPENING = 4, 40  # bytes of a node, and of a geometry that hold its bounds
_LITTLE_ENDIAN, _ENVELOPE, _EMPTY = 1, 14, 16  # among a geometry's flags


def copy_index(path: Path, twin: Path) -> bool:
    """`twin` has the same one table, empty and with an index. False if nothing could be done."""
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute("ATTACH ? AS twin", (str(twin),))
            database.execute("BEGIN")
            _build(database)
            database.execute("COMMIT")
    except (sqlite3.Error, ValueError):  # as in an SQLite with no R-trees
        return False
    return True


def _build(database: sqlite3.Connection) -> None:
    ((table, column),) = database.execute(
        "SELECT table_name, column_name FROM gpkg_geometry_columns"
    )
    tree, schema = f"rtree_{table}_{column}", "SELECT name, sql FROM {}.sqlite_master"
    for name, statement in database.execute(schema.format("twin")).fetchall():
        # The tree's three tables of its own come with it.
        if statement and name not in dict(database.execute(schema.format("main"))):
            database.execute(statement)
    database.execute(
        "INSERT OR IGNORE INTO main.gpkg_extensions SELECT * FROM twin.gpkg_extensions"
    )

    def run(statement: str, name: str, rows: Iterable[tuple[int, Any]]) -> None:
        database.executemany(statement.format(quoted(tree + name)), rows)

    openings = "SELECT rowid, substr({0}, 1, ?) FROM main.{1} WHERE {0} IS NOT NULL"
    cells = _cells(
        database.execute(openings.format(quoted(column), quoted(table)), (_OPENING,)).fetchall()
    )
    root = "SELECT length(data) FROM main.{}"
    ((size,),) = database.execute(root.format(quoted(tree + "_node")))
    room, depth, free = (size - _HEADER) // _CELL.itemsize, 0, 2
    while len(cells):
        cells, firsts = _tiled(cells, room), np.arange(0, len(cells), room)
        is_root = len(firsts) == 1
        numbers = np.arange(len(firsts)) + (1 if is_root else free)
        nodes = (
            (np.array([depth * is_root, len(some)], ">u2").tobytes() + some.tobytes()).ljust(
                size, b"\0"
            )
            for some in np.split(cells, firsts[1:])
        )
        run("REPLACE INTO main.{} VALUES (?, ?)", "_node", zip(numbers.tolist(), nodes))
        order = np.argsort(cells["id"])
        homes = zip(cells["id"][order].tolist(), numbers[order // room].tolist())
        run("INSERT INTO main.{} VALUES (?, ?)", "_parent" if depth else "_rowid", homes)
        boxes, cells = cells["box"].astype(np.float32), np.empty(len(firsts) * (not is_root), _CELL)
        if not is_root:
            cells["id"], depth, free = numbers, depth + 1, free + len(firsts)
            cells["box"][:, ::2] = np.minimum.reduceat(boxes[:, ::2], firsts)
            cells["box"][:, 1::2] = np.maximum.reduceat(boxes[:, 1::2], firsts)


def _cells(rows: list[tuple[int, bytes]]) -> Array:
    data = np.array([row[1] for row in rows], f"S{_OPENING}").view(np.uint8).reshape(-1, _OPENING)
    flags, cells = data[:, 3], np.empty(len(rows), _CELL)
    is_point, is_filled = flags & _ENVELOPE == 0, flags & _EMPTY == 0
    if not (flags & _LITTLE_ENDIAN).all() or (data[is_point & is_filled, 8] != 1).any():
        raise ValueError
    boxes = data[:, 8:].copy().view("<f8")
    boxes[is_point] = data[is_point, 13:29].copy().view("<f8").repeat(2, axis=1)
    cells["id"] = [row[0] for row in rows]
    cells["box"] = np.nextafter(
        boxes.astype(np.float32), np.array([-np.inf, np.inf] * 2, np.float32)
    )
    return cells[is_filled]


def _tiled(cells: Array, room: int) -> Array:
    """In strips from west to east, each from south to north."""
    boxes = cells["box"].astype(np.float64)
    strip = np.empty(len(cells), np.intp)
    per_strip = room * math.ceil(math.sqrt(len(cells) / room))
    strip[np.argsort(boxes[:, 0] + boxes[:, 1])] = np.arange(len(cells)) // per_strip
    return cells[np.lexsort([boxes[:, 2] + boxes[:, 3], strip])]
