"""Reads an XLSX workbook's cells as text, with the GDAL that comes with QGIS."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..files.gdal import gdal_session
from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError

_OPTIONS = {"OGR_XLSX_HEADERS": "DISABLE", "OGR_XLSX_FIELD_TYPES": "STRING"}


def read_sheets(path: Path, only: str, feedback: Feedback) -> dict[str, list[list[str]]]:
    """Every sheet's rows by its name, or just those of the sheet named `only`."""
    sheets: dict[str, list[list[str]]] = {}
    reason = ""
    try:
        with gdal_session() as gdal:
            try:
                for key, value in _OPTIONS.items():
                    gdal.SetThreadLocalConfigOption(key, value)
                for sheet in _sheets_of(gdal.OpenEx(str(path), gdal.OF_VECTOR, ["XLSX"])):
                    if only in ("", sheet.GetName()):
                        sheets[sheet.GetName()] = _rows(sheet, feedback)
            finally:
                for key in _OPTIONS:
                    gdal.SetThreadLocalConfigOption(key, None)
    except OSError as error:
        sheets, reason = {}, str(error)
    if not sheets:
        raise KdeError(
            "No sheet can be read from {name}. Save it again as XLSX or CSV. {reason}",
            name=path.name,
            reason=reason,
        )
    return sheets


def _sheets_of(workbook: Any) -> Iterator[Any]:
    """A generator, so that the workbook stays open while its sheets are read."""
    for number in range(0 if workbook is None else workbook.GetLayerCount()):
        yield workbook.GetLayer(number)


def _rows(sheet: Any, feedback: Feedback) -> list[list[str]]:
    rows, fields = [], range(sheet.GetLayerDefn().GetFieldCount())
    for row in sheet:
        checkpoint(feedback)
        rows.append([row.GetFieldAsString(field) for field in fields])
    return rows
