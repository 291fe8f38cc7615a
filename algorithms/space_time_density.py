"""kde:spacetimedensity"""

from __future__ import annotations

from qgis.core import QgsWkbTypes

from ..core.model.messages import Message
from ..core.model.options import CYCLES, TIME_CORRECTIONS
from ..core.model.units import SECONDS
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.vectors import read_points
from .writing.outputs import Outputs


class SpaceTimeDensity(KdeAlgorithm):
    ID = "spacetimedensity"
    TAGS = ("heatmap", "time", "temporal", "animation", "stkde", "season", "hour")

    def displayName(self) -> str:
        return tr("Space-time density")

    def paragraphs(self) -> list[str]:
        return [
            tr("Makes a series of heatmaps that show where and when events gather."),
            tr(
                "Each band is one moment, in events (or weight) per km² per day by default. A "
                "cycle gives the map by hour of day, day of week or season, summed over all the "
                "days, weeks or years. From QGIS 3.38 the layer plays in the Temporal "
                "Controller."
            ),
            tr(
                "A change in how events were recorded looks like a change in their density. The "
                "first and last bands rest on half as many events as the others."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Events")),
            make.field(
                "TIME_FIELD",
                tr("Time field"),
                tr("Dates, date-times, times of day, years, or text that spells them."),
                optional=False,
            ),
            shared.weight_field(),
            make.choice(
                "CYCLE",
                tr("Cycle"),
                tr("Wraps the clock as it is written, so that 23:50 is ten minutes from midnight."),
                [
                    tr("None"),
                    tr("Day (by time of day)"),
                    tr("Week (by weekday)"),
                    tr("Year (by season)"),
                ],
            ),
            shared.radius(),
            shared.distance_unit(),
            make.number(
                "TIME_RADIUS",
                tr("Time radius (automatic if not set)"),
                tr(
                    "How far each event spreads before and after its time, in the time unit. Use a "
                    "positive number, or leave it blank or 0 for Silverman's rule."
                ),
            ),
            make.number(
                "TIME_STEP",
                tr("Time step (automatic if not set)"),
                tr(
                    "The time between bands, in the time unit. Use a positive number, or leave it "
                    "blank or 0 for a round step of about half the time radius."
                ),
            ),
            make.choice(
                "TIME_UNIT",
                tr("Time unit"),
                tr("The unit of the time radius and step. Densities are per this time."),
                [tr("Days"), tr("Hours"), tr("Minutes"), tr("Weeks"), tr("Years")],
            ),
            *make.advanced(
                *_period(),
                shared.pixel_size(),
                shared.kernel(),
                shared.output_value(),
                shared.area_unit(),
                shared.radius_rule(),
                shared.radius_factor(),
                *shared.study_area(),
                *shared.placement(),
                *shared.projection(),
                shared.tolerance(),
                shared.suspect_rows(),
            ),
            make.raster_output("OUTPUT", tr("Density"), tr("A GeoTIFF with a band for each time.")),
            make.report_output(tr("A page with a time slider, and a curve of the total.")),
        ]

    def numbers(self) -> dict[str, str]:
        return {**shared.surface_numbers(), "USED_TIME_RADIUS": tr("Time radius used")}

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import space_time_density

        arguments, cycle = settings.density_arguments(run), run.choice("CYCLE", CYCLES)
        if cycle != "none":
            run.warn_unused(["TIME_CORRECTION"], Message("a cycle has no ends"))
        events = read_points(run, "INPUT", "WEIGHT_FIELD", "TIME_FIELD")
        stack = space_time_density(
            events.features,
            events.cells["TIME_FIELD"],
            weights=events.numbers.get("WEIGHT_FIELD"),
            crs=events.crs,
            time_radius=run.number("TIME_RADIUS"),
            time_step=run.number("TIME_STEP"),
            time_unit=run.choice("TIME_UNIT", SECONDS),
            time_format=_time_format(run),
            start=run.text("START"),
            end=run.text("END"),
            time_correction=run.choice("TIME_CORRECTION", TIME_CORRECTIONS),
            cycle=cycle,
            feedback=run.computing(),
            **arguments,
        )
        outputs.density(
            stack, Message("{layer} by {field}", layer=events.name, field=run.text("TIME_FIELD"))
        )
        return {**settings.surface_results(run, stack), "USED_TIME_RADIUS": stack.time_radius}


def _period() -> list[make.Parameter]:
    return [
        make.text(
            "TIME_FORMAT",
            tr("Time format (detected if blank)"),
            tr(
                "For text: DMY, MDY, YMD, or a pattern such as %d/%m/%Y %H:%M. For numbers: years, "
                "hours, excel, unix or unix_ms."
            ),
        ),
        make.text(
            "START",
            tr("Start (the first event if blank)"),
            tr("The time of the first band, such as 2024-03-31 or 2024-03-31T18:30."),
        ),
        make.text(
            "END",
            tr("End (the last event if blank)"),
            tr(
                "No band is later than this. Events before the start and after the end still count."
            ),
        ),
        make.choice(
            "TIME_CORRECTION",
            tr("Time correction"),
            tr(
                "Makes up for the time before the first event and after the last, where values sag."
            ),
            [tr("None"), tr("Cut and normalise")],
            1,
        ),
    ]


def _time_format(run: Run) -> str:
    vector = run.inputs["INPUT"]
    index = vector.fields.lookupField(run.text("TIME_FIELD"))
    is_read_as_text = vector.table is not None and vector.wkb_type == QgsWkbTypes.Type.NoGeometry
    if (
        run.text("TIME_FORMAT")
        and index >= 0
        and vector.fields.at(index).isDateOrTime()
        and not is_read_as_text
    ):
        run.warn(Message("TIME_FORMAT is not used, because the field holds no text."))
        return ""
    return run.text("TIME_FORMAT")
