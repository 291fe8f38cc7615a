"""One run of an algorithm: its parameter values, and the log that the core reports to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ...core.model.feedback import Feedback, Stage, checkpoint
from ...core.model.messages import Message
from .translation import render

_READING = 0.15  # of the progress bar


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, (str, type(NULL))) and value in ("", NULL))


def unwrapped(value: Any, context: QgsProcessingContext) -> Any:
    """The layer, path or number inside the wrappers that dialogs and models put around it."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    return value.value(context.expressionContext())[0] if isinstance(value, QgsProperty) else value


@dataclass(frozen=True)
class Run:
    """Also the core's `Feedback`. `inputs` holds what was taken from each layer beforehand."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    inputs: Mapping[str, Any] = field(default_factory=dict)

    def raw(self, key: str) -> Any:
        """None if the parameter is blank, or is not one of this algorithm's."""
        value = unwrapped(self.parameters.get(key), self.context)
        return None if is_blank(value) or not self.has(key) else value

    def has(self, key: str) -> bool:
        return self.algorithm.parameterDefinition(key) is not None

    def number(self, key: str) -> float:
        """A blank number is its default, or 0."""
        if self.raw(key) is None:
            return float(self._default(key) or 0)
        return self.algorithm.parameterAsDouble(self.parameters, key, self.context)

    def optional_number(self, key: str) -> float | None:
        return None if self.raw(key) is None else self.number(key)

    def text(self, key: str) -> str:
        value = self.raw(key)
        if isinstance(value, (list, tuple)):
            return ",".join(map(str, value))
        return str((self._default(key) or "") if value is None else value)

    def choice(self, key: str, names: Iterable[str]) -> str:
        """The name at the enum's number."""
        return list(names)[int(self.number(key))]

    def is_changed(self, key: str) -> bool:
        """Whether a number or an enum differs from its default."""
        return self.number(key) != float(self._default(key) or 0)

    def warn_unused(self, keys: Iterable[str], because: Message) -> None:
        for key in filter(self.is_changed, keys):
            self.warn(Message("{key} is not used, because {reason}.", key=key, reason=because))

    def warn_of_unknown_keys(self) -> None:
        for key, value in self.parameters.items():
            if not self.has(key) and not is_blank(value):
                self.warn(Message("This algorithm has no {key}, so it is not used.", key=key))

    @property
    def reading(self) -> Feedback:
        return Stage(self, 0, _READING)

    def computing(self, until: float = 1.0) -> Feedback:
        return Stage(self, _READING, until)

    def checkpoint(self) -> None:
        checkpoint(self)

    def progress(self, share: float) -> None:
        if 100 * share > self.feedback.progress():
            self.feedback.setProgress(100 * share)

    def is_cancelled(self) -> bool:
        return self.feedback.isCanceled()

    def info(self, message: Message) -> None:
        self.feedback.pushInfo(render(message))

    def warn(self, message: Message) -> None:
        self.feedback.pushWarning(render(message))

    def _default(self, key: str) -> Any:
        value = self.algorithm.parameterDefinition(key).defaultValue() if self.has(key) else None
        return None if is_blank(value) else value
