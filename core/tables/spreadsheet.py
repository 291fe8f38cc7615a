"""Reads a workbook's cells as text, with the GDAL that comes with QGIS."""

from __future__ import annotations

import html
import io
import re
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from ..files.gdal import gdal_session
from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError

Sheets = dict[str, list[list[str]]]


def read_sheets(name: str, data: bytes, driver: str, feedback: Feedback) -> Sheets:
    options = {f"OGR_{driver}_HEADERS": "DISABLE", f"OGR_{driver}_FIELD_TYPES": "STRING"}
    # A copy on disk under a plain name: the XLS driver reads no archive and no memory.
    with tempfile.TemporaryDirectory() as folder:
        path, reason = Path(folder, f"workbook.{driver.lower()}"), ""
        try:
            path.write_bytes(data)
            with gdal_session(options) as gdal:
                sheets = _sheets_of(gdal.OpenEx(str(path), gdal.OF_VECTOR, [driver]), feedback)
        except OSError as error:
            sheets, reason = {}, str(error).replace(str(path), name)
    if not sheets:
        raise KdeError(
            "No sheet can be read from {name}. Save it again as XLSX or CSV. {reason}",
            name=name,
            reason=reason,
        )
    return sheets


def hidden_sheets(data: bytes, driver: str) -> set[str]:
    """GDAL does not tell them apart."""
    if driver != "XLSX":
        return set()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        tags = re.findall(r"<(?:\w+:)?sheet\s[^>]*>", archive.read("xl/workbook.xml").decode())
    hidden = (tag for tag in tags if re.search(r'state="(?:veryH|h)idden"', tag))
    return {html.unescape(name) for tag in hidden for name in re.findall(r'\sname="([^"]*)"', tag)}


def _sheets_of(workbook: Any, feedback: Feedback) -> Sheets:
    sheets: Sheets = {}
    for number in range(0 if workbook is None else workbook.GetLayerCount()):
        sheet = workbook.GetLayer(number)
        rows, fields = (
            sheets.setdefault(sheet.GetName(), []),
            range(sheet.GetLayerDefn().GetFieldCount()),
        )
        for row in sheet:
            checkpoint(feedback)
            rows += [[]] * (row.GetFID() - 1 - len(rows))  # so that rows keep their numbers
            rows.append([row.GetFieldAsString(field) for field in fields])
    return sheets
