"""Factories for each kind of parameter. None can be made without its help."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.model.messages import Message
from .translation import render, tr

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector
WANTS = "kde_geometry"  # in a source's metadata: the kind that it is really for


def described(parameter: Parameter, help: str) -> Parameter:
    parameter.setHelp(help)
    return parameter


def advanced(*parameters: Parameter) -> list[Parameter]:
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced)
    return list(parameters)


def is_optional(parameter: Parameter) -> bool:
    return bool(parameter.flags() & Parameter.Flag.FlagOptional)


def source(key: str, label: str, help: str, kind: int, optional: bool = False) -> Parameter:
    return described(QgsProcessingParameterFeatureSource(key, label, [kind], None, optional), help)


def points(key: str, label: str, help: str, optional: bool = False) -> Parameter:
    """Of any vector kind, since no other setting makes a dialog list tables beside points."""
    parameter = source(key, label, help, TABLE, optional)
    parameter.setMetadata({WANTS: POINTS})
    return parameter


def field(
    key: str, label: str, help: str, layer: str = "INPUT", optional: bool = True
) -> Parameter:
    """Of any type, because numbers are often stored as text."""
    return described(QgsProcessingParameterField(key, label, None, layer, optional=optional), help)


def number(
    key: str,
    label: str,
    help: str,
    default: float | None = None,
    minimum: float | None = 0,
    whole: bool = False,
    optional: bool = False,
) -> Parameter:
    """With no default it may be left blank."""
    kinds = QgsProcessingParameterNumber.Type
    parameter = QgsProcessingParameterNumber(
        key, label, kinds.Integer if whole else kinds.Double, default, optional or default is None
    )
    if minimum is not None:
        parameter.setMinimum(minimum)
    return described(parameter, help)


def choice(
    key: str,
    label: str,
    help: str,
    options: Iterable[str | Message],
    default: int = 0,
    optional: bool = False,
) -> Parameter:
    """One that a released algorithm gains must be `optional`, for saved models lack it."""
    labels = [render(each) if isinstance(each, Message) else each for each in options]
    return described(QgsProcessingParameterEnum(key, label, labels, False, default, optional), help)


def text(key: str, label: str, help: str, default: str | None = None) -> Parameter:
    return described(QgsProcessingParameterString(key, label, default, False, not default), help)


def raster_output(key: str, label: str, help: str, optional: bool = False) -> Parameter:
    return described(
        QgsProcessingParameterRasterDestination(key, label, None, optional, not optional), help
    )


def vector_output(key: str, label: str, help: str, kind: int, optional: bool = False) -> Parameter:
    return described(
        QgsProcessingParameterFeatureSink(key, label, kind, None, optional, not optional), help
    )


def report_output(help: str, by_default: bool = True) -> Parameter:
    kinds = tr("HTML files") + " (*.html)"
    return described(
        QgsProcessingParameterFileDestination(
            "OUTPUT_HTML", tr("Report"), kinds, None, True, by_default
        ),
        help,
    )
