"""What every algorithm does alike: describe itself, and turn failures into plain messages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ..core.crs.datums import shifting_datums
from ..core.model.messages import Cancelled, KdeError
from .framework.datums import DatumShifter
from .framework.libraries import install_advice
from .framework.run import Run
from .framework.translation import render, tr
from .framework.worker_thread import keep_thread_state
from .reading.inputs import with_inputs
from .reading.validation import first_problem, with_default_outputs
from .writing.destinations import reopen_files
from .writing.naming import name_layers
from .writing.outputs import Outputs, outputs_of


def icon_path(name: str) -> str:
    return str(Path(__file__).parents[1] / "icons" / f"{name}.svg")


def manual_url(section: str = "") -> str:
    return (Path(__file__).parents[1] / "docs" / "manual.html").as_uri() + f"#{section}" * bool(
        section
    )


def problem_in(error: Exception) -> str:
    """The sentence for an error that a user can mend; otherwise none."""
    if isinstance(error, KdeError):
        return render(error.message)
    if isinstance(error, ImportError):
        return install_advice(error)
    if isinstance(error, MemoryError):
        return tr(
            "The computer ran out of memory. Use larger cells, a smaller extent or fewer features."
        )
    return ""


class KdeAlgorithm(QgsProcessingAlgorithm):
    """A subclass sets `ID` and `GROUP`. It writes `displayName` and the first methods below."""

    ID = ""
    GROUP = "heatmaps"
    TAGS: tuple[str, ...] = ()
    _prepared: tuple[Run, DatumShifter] | str = ""  # or why there can be no run
    _added_to: Sequence[str] = ()

    def paragraphs(self) -> list[str]:
        """The help: what it does, what the numbers mean, and when it misleads."""
        raise NotImplementedError

    def parameters(self) -> list[QgsProcessingParameterDefinition]:
        raise NotImplementedError

    def numbers(self) -> dict[str, str]:
        """The numbers that `compute` returns, with their labels."""
        return {}

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        """Import the core's estimators in here, so that the plugin loads without scipy."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return {
            "heatmaps": tr("Heatmaps"),
            "networks": tr("On streets"),
            "analysis": tr("Spots, risk and averages"),
            "preparation": tr("Preparing and exploring"),
        }[self.GROUP]

    def helpUrl(self) -> str:
        return manual_url(self.ID)

    def tags(self) -> list[str]:
        return ["kde", "kernel", "density", *self.TAGS]

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.ID)

    def shortDescription(self) -> str:
        return self.paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n".join(self.paragraphs())

    def createInstance(self) -> KdeAlgorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.parameters():
            self.addParameter(parameter)
        for key, label in self.numbers().items():
            self.addOutput(QgsProcessingOutputNumber(key, label))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        problem = first_problem(self, with_default_outputs(self, parameters), context)
        return not problem, problem

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> bool:
        """Read the project here, on its own thread. Any refusal waits for the run."""
        parameters = with_default_outputs(self, parameters)
        # A model does not check its steps' values.
        self._prepared = first_problem(self, parameters, context)
        if not self._prepared:
            try:
                run = with_inputs(
                    Run(self, parameters, context, feedback or QgsProcessingFeedback())
                )
                self._prepared = run, DatumShifter(context)
            except KdeError as error:
                self._prepared = render(error.message)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        keep_thread_state()
        if not self._prepared:  # called by a script
            self.prepareAlgorithm(parameters, context, feedback)
        prepared, self._prepared = self._prepared, ""
        if isinstance(prepared, str):
            raise QgsProcessingException(prepared)
        feedback, shifter = feedback or QgsProcessingFeedback(), prepared[1]
        run = replace(prepared[0], context=context, feedback=feedback)
        run.warn_of_unknown_keys()
        shifter.warn = run.warn
        try:
            with outputs_of(run) as outputs, shifting_datums(shifter):
                numbers = self.compute(run, outputs)
                run.checkpoint()
            name_layers(run, outputs.results, numbers)
            feedback.setProgress(100)
            self._added_to = outputs.added_to
            return {**outputs.results, **numbers}
        except Cancelled:
            feedback.pushInfo(tr("Cancelled. No file was changed."))
            return {}
        except (KdeError, ImportError, MemoryError) as error:
            problem = problem_in(error)
        # Raised out here, so that QGIS shows the sentence without the exception behind it.
        raise QgsProcessingException(problem)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        reopen_files(self._added_to, context)
        return {}
