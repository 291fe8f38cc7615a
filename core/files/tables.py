"""Moves finished tables into a GeoPackage or SQLite file that holds others."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from .gdal import gdal_session
from .staging import cannot_write


def add_tables(source: Path, target: Path) -> None:
    """In one transaction, so that after an error or a kill the target is as it was."""
    options = ["-overwrite", "-ds_transaction", "-gt", "unlimited"]
    if target.suffix.lower() == ".sqlite":
        options += ["-lco", "LAUNDER=NO"]
    try:
        with gdal_session() as gdal:
            dataset = gdal.OpenEx(str(target), gdal.OF_VECTOR | gdal.OF_UPDATE)
            try:
                if dataset is None or not gdal.VectorTranslate(
                    dataset, str(source), options=options
                ):
                    raise OSError(gdal.GetLastErrorMsg())
            finally:
                del dataset  # closes the file now, though a traceback may keep this frame alive
    except OSError as error:
        raise cannot_write(target, error) from error


def tables_in(path: Path) -> dict[str, str]:
    """A GeoPackage's tables, each with its kind, such as "features" or "tiles"."""
    if path.suffix.lower() != ".gpkg" or not path.is_file():
        return {}
    with suppress(OSError), gdal_session() as gdal:
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_RASTER)
        rows = dataset and dataset.ExecuteSQL("SELECT table_name, data_type FROM gpkg_contents")
        if rows is not None:
            found = {row.GetField(0): row.GetField(1) for row in rows}
            dataset.ReleaseResultSet(rows)
            return found
    return {}


def quoted(name: str) -> str:
    """A table's or a column's name, for SQL."""
    return '"' + name.replace('"', '""') + '"'
