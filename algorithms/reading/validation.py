"""Checks parameter values. QGIS's own check says only "Incorrect parameter value"."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
)

from ..framework.parameters import is_optional
from ..framework.run import is_blank, unwrapped
from ..framework.translation import tr
from .sources import table_file


def with_default_outputs(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any]
) -> dict[str, Any]:
    """A required output that was not named becomes a temporary one."""
    required = (
        each.name() for each in algorithm.destinationParameterDefinitions() if not is_optional(each)
    )
    unnamed = (key for key in required if is_blank(parameters.get(key)))
    return {**parameters, **dict.fromkeys(unnamed, QgsProcessing.TEMPORARY_OUTPUT)}


def first_problem(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> str:
    """Empty if every value is acceptable."""
    for definition in algorithm.parameterDefinitions():
        value = parameters.get(definition.name())
        if is_blank(value):
            if not is_optional(definition) and is_blank(definition.defaultValue()):
                return tr("{name} is required, and is not set.", name=_named(definition))
        elif not _is_acceptable(definition, value, context):
            return _refusal(definition, str(unwrapped(value, context)))
    return ""


def _is_acceptable(
    definition: QgsProcessingParameterDefinition, value: Any, context: QgsProcessingContext
) -> bool:
    # QGIS cannot open every table that the plugin's own reader can.
    if isinstance(definition, QgsProcessingParameterFeatureSource) and table_file(value):
        return True
    return definition.checkValueIsAcceptable(value, context)


def _refusal(definition: QgsProcessingParameterDefinition, value: str) -> str:
    name = _named(definition)
    if isinstance(definition, QgsProcessingParameterEnum):
        return tr(
            "“{value}” is not a choice for {name}. Use one of: {choices}.",
            value=value,
            name=name,
            choices=[f"{number} ({label})" for number, label in enumerate(definition.options())],
        )
    if isinstance(definition, QgsProcessingParameterNumber):
        return tr(
            "{name} cannot be “{value}”. {help}", name=name, value=value, help=definition.help()
        )
    return tr(
        "{name} cannot be read from “{value}”. Check the name or path, and the kind of data.",
        name=name,
        value=value,
    )


def _named(definition: QgsProcessingParameterDefinition) -> str:
    return f"{definition.name()} ({definition.description()})"
