"""Reads a layer and draws its heatmap, off the main thread. A newer job cancels the older."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..algorithms.base import problem_in
from ..algorithms.framework.datums import DatumShifter
from ..algorithms.framework.run import Run
from ..algorithms.point_density import PointDensity
from ..core.crs.datums import shifting_datums
from ..core.model.messages import Cancelled


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []

    def pushWarning(self, warning: str) -> None:
        self.warnings.append(warning)


def new_run(parameters: dict[str, Any]) -> Run:
    """Of *Point density*, so that the layer is read just as that would read it."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return Run(PointDensity().create(), parameters, context, _Log())


@dataclass
class Job:
    """Ends with a `result` or a `problem`."""

    run: Run
    work: Callable[[Run], Any]
    finish: Callable[[Job], None]
    result: Any = None
    problem: str = ""
    warnings: list[str] = field(default_factory=list)


class Worker(QObject):
    _done = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._pool = ThreadPoolExecutor(1)
        self.job: Job | None = None
        self._done.connect(self._deliver)

    def start(self, job: Job) -> None:
        self.cancel()
        self.job = job
        self._pool.submit(self._work, job, DatumShifter(job.run.context))

    def cancel(self) -> None:
        if self.job is not None:
            self.job.run.feedback.cancel()
        self.job = None

    def close(self) -> None:
        self.cancel()
        self._pool.shutdown()

    def _work(self, job: Job, shifter: DatumShifter) -> None:
        try:
            job.run.checkpoint()
            with shifting_datums(shifter):
                job.result = job.work(job.run)
        except Cancelled:
            pass
        except Exception as error:  # a thread has nobody else to tell
            job.problem = problem_in(error) or f"{type(error).__name__}: {error}"
        self._done.emit(job)  # even if cancelled, so that its Qt objects end on the main thread

    def _deliver(self, job: Job) -> None:
        if job is self.job:
            self.job, job.warnings = None, job.run.feedback.warnings
            job.finish(job)
