"""kde:attributedensity"""

from __future__ import annotations

from qgis.core import QgsWkbTypes

from ..core.model.messages import Message
from ..core.model.options import BANDWIDTH_RULES, BOUNDARY_METHODS
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.crs import to_qgis
from .framework.features import vector_data
from .framework.run import Run
from .framework.translation import tr, translate
from .reading import settings
from .reading.vectors import read_numbers
from .writing.outputs import Outputs


class AttributeDensity(KdeAlgorithm):
    ID = "attributedensity"
    GROUP = "preparation"
    TAGS = ("histogram", "distribution", "field", "plot")

    def displayName(self) -> str:
        return tr("Attribute density")

    def paragraphs(self) -> list[str]:
        return [
            tr(
                "Draws a smooth histogram of a numeric field, such as prices, ages or travel times."
            ),
            tr(
                "The density is probability per unit of the field, so the area under the curve "
                "is 1. The table lists the curve, and the report draws it over a histogram."
            ),
            tr(
                "The two rules of thumb blur separate peaks. Without bounds the curve spills "
                "into impossible values, such as negative prices."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            make.source("INPUT", tr("Layer or table"), tr("Its geometry is not used."), make.TABLE),
            make.field(
                "FIELD", tr("Field"), tr("The numbers. They may be stored as text."), optional=False
            ),
            shared.weight_field(),
            make.number(
                "BANDWIDTH",
                tr("Bandwidth (automatic if not set)"),
                tr(
                    "The kernel's radius, in the field's unit; for the Gaussian, its standard "
                    "deviation. Use a positive number, or leave it blank or 0 for the rule's."
                ),
            ),
            make.choice(
                "BANDWIDTH_RULE",
                tr("Bandwidth rule"),
                tr("How the automatic bandwidth is found. Sheather-Jones suits several peaks."),
                BANDWIDTH_RULES.values(),
            ),
            make.number(
                "LOWER",
                tr("Lower bound"),
                tr("The lowest possible value. Rows below it are left out and counted."),
                minimum=None,
            ),
            make.number(
                "UPPER",
                tr("Upper bound"),
                tr("The highest possible value. Rows above it are left out and counted."),
                minimum=None,
            ),
            *make.advanced(
                make.choice(
                    "BOUNDARY",
                    tr("Boundary method"),
                    tr(
                        "How the curve is kept within the bounds. Transformation smooths the log "
                        "(one bound) or the logit (two), and suits long tails."
                    ),
                    [tr("Reflection"), tr("Cut and normalise"), tr("Transformation")],
                ),
                shared.kernel("gaussian"),
            ),
            make.vector_output(
                "OUTPUT", tr("Density curve"), tr("A table of x and density."), make.TABLE
            ),
            make.report_output(tr("A page with the curve over a histogram.")),
        ]

    def numbers(self) -> dict[str, str]:
        return {"USED_BANDWIDTH": tr("Bandwidth used"), **shared.feature_counts()}

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import attribute_density
        from ..core.report.attribute import attribute_report

        if run.number("BANDWIDTH"):
            run.warn_unused(["BANDWIDTH_RULE"], Message("a bandwidth is set"))
        name, numbers = read_numbers(run, "INPUT", "FIELD", "WEIGHT_FIELD")
        curve = attribute_density(
            numbers["FIELD"],
            lower=run.optional_number("LOWER"),
            upper=run.optional_number("UPPER"),
            boundary=run.choice("BOUNDARY", BOUNDARY_METHODS),
            weights=numbers.get("WEIGHT_FIELD"),
            bandwidth=run.number("BANDWIDTH") or run.choice("BANDWIDTH_RULE", BANDWIDTH_RULES),
            kernel=settings.kernel(run),
            feedback=run.computing(),
        )
        if outputs.wants("OUTPUT_HTML"):
            outputs.html("OUTPUT_HTML", attribute_report(curve, name, run.text("FIELD"), translate))
        columns = {"x": (float, curve.x.tolist()), "density": (float, curve.density.tolist())}
        table = vector_data(QgsWkbTypes.Type.NoGeometry, to_qgis(None), None, columns)
        outputs.vector("OUTPUT", table, run)
        return {
            "USED_BANDWIDTH": curve.bandwidth,
            "FEATURES_USED": curve.features_used,
            "FEATURES_SKIPPED": curve.features_skipped,
        }
