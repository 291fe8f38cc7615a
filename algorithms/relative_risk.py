"""kde:relativerisk"""

from __future__ import annotations

from functools import partial

from ..core.model.messages import KdeError, Message
from ..core.model.options import CONTROL_KINDS, RISK_MEASURES
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.crs import to_qgis
from .framework.features import polygon_data
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.vectors import has_polygons, read_points, read_rings
from .writing import styles
from .writing.outputs import Outputs

_USUAL = 199  # simulations


class RelativeRisk(KdeAlgorithm):
    ID = "relativerisk"
    GROUP = "analysis"
    TAGS = ("risk", "cases", "controls", "ratio", "epidemiology", "monte carlo", "compare")

    def displayName(self) -> str:
        return tr("Relative risk")

    def paragraphs(self) -> list[str]:
        return [
            tr("Maps where cases are more common than the controls or the population explain."),
            tr(
                "A log relative risk of 0 is the average risk, 0.69 twice that and -0.69 half. "
                "Both densities share one grid and one radius. A ratio is NoData where no "
                "control is near, and the difference where no point at all is."
            ),
            tr(
                "Ratios are wild where there are few points. The p-values test each cell for high "
                "risk on its own, and are not corrected for multiple testing: about 5% of the "
                "cells fall below 0.05 by chance. For places that can be reported, set "
                "“Significant areas”."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Cases")),
            make.points(
                "CONTROLS",
                tr("Controls or population"),
                tr(
                    "Points that show where cases could have occurred, or polygons such as a "
                    "census. In any CRS."
                ),
            ),
            make.field(
                "CONTROL_WEIGHT_FIELD",
                tr("Weight field of the controls"),
                tr("How many people each control stands for. Blank counts each once."),
                layer="CONTROLS",
            ),
            make.choice(
                "MEASURE",
                tr("Measure"),
                tr("The two ratios show risk. The difference shows where the excess is largest."),
                [
                    tr("Log relative risk"),
                    tr("Cases per control"),
                    tr("Difference of probability densities"),
                ],
            ),
            shared.radius(),
            shared.distance_unit(),
            make.number(
                "SIMULATIONS",
                tr("Simulations for p-values"),
                tr(
                    "How often to simulate cases with no raised risk. Use a whole number up to "
                    "99,999, such as 199, or 0 for no p-values. They are not corrected for "
                    "multiple testing."
                ),
                0,
                whole=True,
            ),
            make.choice(
                "CONTROLS_ARE",
                tr("Controls are"),
                tr(
                    "For p-values. A sample has noise of its own, and a census has none. Automatic "
                    "takes controls that all weigh the same for a sample."
                ),
                [tr("Automatic"), tr("A sample"), tr("The whole population")],
                optional=True,
            ),
            *make.advanced(
                shared.seed(),
                shared.alpha(),
                shared.weight_field(),
                shared.pixel_size(),
                shared.kernel(),
                shared.area_unit(),
                shared.radius_rule(),
                shared.radius_factor(),
                *shared.study_area(),
                *shared.barriers(),
                *shared.placement(),
                *shared.projection(),
                shared.tolerance(),
                shared.suspect_rows(),
            ),
            make.raster_output("OUTPUT", tr("Relative risk"), tr("A GeoTIFF of the measure.")),
            make.raster_output(
                "OUTPUT_P",
                tr("P-values"),
                tr("A GeoTIFF of one-sided p-values: small where the risk is high."),
                optional=True,
            ),
            make.vector_output(
                "OUTPUT_SIGNIFICANT",
                tr("Significant areas"),
                tr(
                    "Ranked polygons in which the risk is raised beyond chance, with the fields "
                    "rank, area_km2, cases, expected and p. It takes 199 simulations if none are "
                    "set."
                ),
                make.POLYGONS,
                optional=True,
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import relative_risk
        from ..core.analysis.risk_areas import FIELDS

        measure = run.choice("MEASURE", RISK_MEASURES)
        if measure != "difference":
            run.warn_unused(["AREA_UNIT"], Message("a ratio has no unit"))
        simulations, arguments = _simulations(run, outputs), settings.density_arguments(run)
        cases = read_points(run, "INPUT", "WEIGHT_FIELD")
        read = read_rings if has_polygons(run, "CONTROLS") else read_points
        controls = read(run, "CONTROLS", "CONTROL_WEIGHT_FIELD")
        risk = relative_risk(
            cases.features,
            controls.features,
            weights=cases.numbers.get("WEIGHT_FIELD"),
            control_weights=controls.numbers.get("CONTROL_WEIGHT_FIELD"),
            crs=cases.crs,
            control_crs=controls.crs,
            measure=measure,
            simulations=simulations,
            seed=int(run.number("SEED")),
            controls_are=run.choice("CONTROLS_ARE", CONTROL_KINDS),
            alpha=run.number("ALPHA") if outputs.wants("OUTPUT_SIGNIFICANT") else None,
            feedback=run.computing(),
            **arguments,
        )
        outputs.raster("OUTPUT", risk, partial(styles.diverging, risk.neutral))
        if risk.p_values is not None and outputs.wants("OUTPUT_P"):
            outputs.raster("OUTPUT_P", risk.p_values, styles.p_values)
        if (areas := risk.significant) is not None:
            columns = {name: (kind, getattr(areas, name).tolist()) for name, kind in FIELDS.items()}
            layer = polygon_data(areas.parts, to_qgis(areas.crs), columns)
            outputs.vector("OUTPUT_SIGNIFICANT", layer, run, styles.significant(lines=False))
        return settings.surface_results(run, risk)


def _simulations(run: Run, outputs: Outputs) -> int:
    from ..core.analysis.significance import require_simulations

    count = int(run.number("SIMULATIONS"))
    require_simulations(count, int(run.number("SEED")))
    if outputs.wants("OUTPUT_SIGNIFICANT"):
        if count == 0:
            run.info(
                Message("Significant areas need simulations, so {count} are run.", count=_USUAL)
            )
        return count or _USUAL
    run.warn_unused(["ALPHA"], Message("OUTPUT_SIGNIFICANT is not set"))
    if not outputs.wants("OUTPUT_P"):
        run.warn_unused(
            ["SIMULATIONS", "SEED", "CONTROLS_ARE"],
            Message("no file is set for OUTPUT_P, the p-values"),
        )
        return 0
    if count == 0:
        raise KdeError("P-values need simulations. Set SIMULATIONS to 199, say, or skip OUTPUT_P.")
    return count
