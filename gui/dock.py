"""The dock in which a radius is chosen by eye."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsMapLayerProxyModel, QgsProcessingFeatureSourceDefinition, QgsVectorLayer
from qgis.gui import (
    QgisInterface,
    QgsDockWidget,
    QgsFieldComboBox,
    QgsMapLayerComboBox,
    QgsScrollArea,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QLabel, QPushButton, QWidget

from ..algorithms.base import problem_in
from ..algorithms.framework.run import Run
from ..algorithms.framework.translation import render, tr
from ..algorithms.reading.inputs import with_inputs
from ..algorithms.reading.vectors import read_points
from ..algorithms.writing.styles import Stops, density_stops
from ..core.model.arrays import Array
from ..core.model.checks import LARGEST
from ..core.model.kernels import PROFILES, Kernel
from ..core.model.messages import KdeError
from ..core.model.units import DEFAULT_UNITS
from ..core.raster.palettes import painted
from .overlay import Overlay, View
from .widgets import Legend, RadiusSlider
from .worker import Job, Worker, new_run

if TYPE_CHECKING:
    from ..core.analysis.live import LiveMap, Picture

_WITHOUT_A_RULE = 100.0  # metres
_SETTLING = 150  # milliseconds, so that a run of edits causes one reading
_LAYER_SIGNALS = [
    "selectionChanged",
    "willBeDeleted",
    "subsetStringChanged",
    "crsChanged",
    "layerModified",
    "dataChanged",
    "afterRollBack",
]


class PreviewDock(QgsDockWidget):
    """`picture` is what the canvas shows."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(tr("Heatmap preview"), iface.mainWindow())
        self.setObjectName("KernelDensityPreview")
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._overlay, self._worker = Overlay(self._canvas), Worker()
        self._layer: QgsVectorLayer | None = None
        self._map: LiveMap | None = None
        self._chosen: float | None = None  # as a quartic radius; None follows the rule
        self._notes: list[str] = []
        self.picture: Picture | None = None
        self._reading = QTimer(self, singleShot=True, interval=_SETTLING, timeout=self._read)
        self._build()
        self.layers.layerChanged.connect(self._follow)
        self.weights.fieldChanged.connect(self._forget)
        self.kernels.currentIndexChanged.connect(self._draw)
        self.slider.valueChanged.connect(lambda: self._choose(self.slider.radius()))
        self.metres.valueChanged.connect(self._choose)
        self.automatic.clicked.connect(lambda: self._choose(None))
        self.run_button.clicked.connect(self._open_algorithm)
        self.openedStateChanged.connect(self._on_opened)
        self.visibilityChanged.connect(self._overlay.setVisible)
        self._canvas.extentsChanged.connect(self._draw)
        self._canvas.destinationCrsChanged.connect(self._overlay.clear)
        self._canvas.destinationCrsChanged.connect(self._draw)

    @property
    def is_busy(self) -> bool:
        return self._reading.isActive() or self._worker.job is not None

    @property
    def kernel(self) -> Kernel:
        return Kernel(list(PROFILES)[self.kernels.currentIndex()])

    @property
    def radius(self) -> float:
        automatic = self._map.radii.get("arcgis") if self._map else None
        return float(
            f"{(self._chosen or automatic or _WITHOUT_A_RULE) / self.kernel.quartic_radius():.12g}"
        )

    def parameters(self) -> dict[str, Any]:
        """For the run of *Point density* that gives what is shown."""
        layer = self._layer
        source = layer and QgsProcessingFeatureSourceDefinition(
            layer.id(), layer.selectedFeatureCount() > 0
        )
        return {
            "INPUT": source,
            "WEIGHT_FIELD": self.weights.currentField(),
            "RADIUS": self.radius,
            "KERNEL": self.kernels.currentIndex(),
        }

    def dispose(self) -> None:
        self.blockSignals(True)
        self.layers.blockSignals(True)
        self._follow(None)
        self._reading.stop()
        self._worker.close()
        self._canvas.extentsChanged.disconnect(self._draw)
        self._canvas.destinationCrsChanged.disconnect(self._draw)
        self._canvas.destinationCrsChanged.disconnect(self._overlay.clear)
        self._canvas.scene().removeItem(self._overlay)
        self._iface.removeDockWidget(self)
        self.deleteLater()

    def _build(self) -> None:
        self.layers, self.weights, self.kernels = (
            QgsMapLayerComboBox(),
            QgsFieldComboBox(),
            QComboBox(),
        )
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.weights.setAllowEmptyFieldName(True)
        self.kernels.addItems([render(profile.label) for profile in PROFILES.values()])
        self.metres = QDoubleSpinBox(
            suffix=" m", minimum=0.01, maximum=LARGEST, keyboardTracking=False
        )
        self.metres.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.metres.setToolTip(
            tr("In metres. It changes with the kernel, so that the map stays as smooth.")
        )
        self.slider, self.legend = RadiusSlider(), Legend()
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.automatic, self.run_button = (
            QPushButton(tr("Automatic radius")),
            QPushButton(tr("Open in Point density…")),
        )
        body, scroll = QWidget(), QgsScrollArea(widgetResizable=True)
        form = QFormLayout(body)
        for label, widget in (
            (tr("Points"), self.layers),
            (tr("Weight field"), self.weights),
            (tr("Kernel"), self.kernels),
            (tr("Search radius"), self.metres),
        ):
            form.addRow(label, widget)
        for widget in (
            self.slider,
            self.slider.scale,
            self.automatic,
            self.run_button,
            self.status,
            self.legend,
        ):
            form.addRow(widget)
        scroll.setWidget(body)
        self.setWidget(scroll)

    def _on_opened(self, is_open: bool) -> None:
        if is_open and self._layer is None:
            self.layers.setLayer(self._iface.activeLayer())
            self.layers.setCurrentIndex(max(self.layers.currentIndex(), 0))
        self._follow(self.layers.currentLayer())

    def _follow(self, layer: QgsVectorLayer | None) -> None:
        for name in _LAYER_SIGNALS:
            if self._layer is not None and not sip.isdeleted(self._layer):
                getattr(self._layer, name).disconnect(self._forget)
            if layer is not None:
                getattr(layer, name).connect(self._forget)
        if layer is not self._layer:
            self._layer, self._chosen = layer, None
            self.weights.setLayer(layer)
        self._forget()

    def _forget(self, *_: object) -> None:
        """What was read no longer holds."""
        self._worker.cancel()
        self._map = None
        self.metres.setEnabled(self._layer is not None)
        self._show_nothing(
            tr("Add a layer of points to the project.") if self._layer is None else tr("Reading…")
        )
        self._reading.start()

    def _show_nothing(self, reason: str) -> None:
        self.picture = None
        self._overlay.clear()
        self.legend.clear()
        self.status.setText(reason)
        self.run_button.setEnabled(False)

    def _read(self) -> None:
        # The list says nothing if another layer moves up into a removed one's place.
        if self.layers.currentLayer() is not self._layer:
            self._follow(self.layers.currentLayer())
            return
        if self._layer is None or self.isHidden():
            return
        try:
            self._worker.start(
                Job(with_inputs(new_run(self.parameters())), _live_map, self._on_read)
            )
        except KdeError as error:
            self._show_nothing(problem_in(error))

    def _on_read(self, job: Job) -> None:
        self._map, self._notes = job.result, job.warnings
        if self._map is None:
            self._show_nothing(job.problem)
            return
        is_selection = job.run.parameters["INPUT"].selectedFeaturesOnly
        used = (
            tr("Selected points: {count}.", count=self._map.used)
            if is_selection
            else tr("Points: {count}.", count=self._map.used)
        )
        self._notes.insert(0, used)
        self._draw()

    def _choose(self, radius: float | None) -> None:
        self._chosen = radius and self.kernel.quartic_radius(radius)
        self._draw()

    def _draw(self, *_: object) -> None:
        if self._map is None:
            return
        kernel, radius, view = self.kernel, self.radius, View.of(self._canvas)
        short = {
            "arcgis": "ArcGIS",
            "arcgis_effective": tr("Effective size"),
            "normal": tr("Normal reference"),
        }
        # Of two rules that agree, the first stands.
        names = {f"{each:.3g}": rule for rule, each in reversed(self._map.radii.items())}.values()
        self.slider.mark(
            {short[rule]: self._map.radii[rule] / kernel.quartic_radius() for rule in names},
            radius,
        )
        self.metres.blockSignals(True)
        self.metres.setValue(radius)
        self.metres.blockSignals(False)
        self.automatic.setEnabled(self._chosen is not None)
        work = partial(drawing, self._map, view, kernel, radius)
        self._worker.start(Job(new_run({}), work, partial(self._on_drawn, view)))

    def _on_drawn(self, view: View, job: Job) -> None:
        if job.problem:
            self._show_nothing(job.problem)
            return
        self.picture, stops, pixels = job.result
        self._overlay.display(pixels, view)
        self.legend.show_stops(
            [each for each in stops if each[1].alpha() and job.result[0].values.any()],
            render(DEFAULT_UNITS.label()),
        )
        blurred = tr(
            "The radius is too small to see at this scale, so the picture is blurred and its "
            "peaks are too low. Zoom in."
        )
        notes = self._notes + [blurred] * job.result[0].is_blurred
        if self._chosen is None and self._map is not None:
            notes += map(render, self._map.doubts)
        self.status.setText("\n".join(notes))
        self.run_button.setEnabled(True)

    def _open_algorithm(self) -> None:
        try:
            import processing

            self.dialog = processing.createAlgorithmDialog("kde:pointdensity", self.parameters())
        except (ImportError, AttributeError):
            self.status.setText(tr("Enable the Processing plugin first."))
        else:
            self.dialog.show()


def _live_map(run: Run) -> LiveMap:
    from ..core.analysis.live import LiveMap  # late, so that the dock can say that scipy is missing

    points = read_points(run, "INPUT", "WEIGHT_FIELD")
    return LiveMap(points.features, points.numbers.get("WEIGHT_FIELD"), points.crs, run)


def drawing(
    live: LiveMap, view: View, kernel: Kernel, radius: float, run: Run
) -> tuple[Picture, Stops, Array]:
    picture = live.draw(view.mesh, view.crs, view.shape, kernel, radius, run)
    values = picture.values
    stops = density_stops(values.ravel()[::7], float(values.min()), float(values.max()))
    return (
        picture,
        stops,
        painted(values, [at for at, _ in stops], [colour.getRgb() for _, colour in stops]),
    )
