"""What the densities of lines and of polygons do alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..core.model.messages import Message
from ..core.model.options import SPREAD_RULES
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .reading import settings
from .reading.loop import Input
from .writing.outputs import Outputs


class ShapeDensity(KdeAlgorithm):
    def own_parameters(self) -> tuple[make.Parameter, list[make.Parameter]]:
        """The input, and any further advanced ones."""
        raise NotImplementedError

    def parameters(self) -> list[make.Parameter]:
        source, more = self.own_parameters()
        return [
            source,
            shared.weight_field(),
            shared.group_field(),
            shared.radius(),
            shared.pixel_size(),
            shared.distance_unit(),
            shared.kernel(),
            shared.output_value(),
            shared.area_unit(),
            *make.advanced(
                shared.radius_rule(SPREAD_RULES),
                shared.radius_factor(),
                shared.group_radius(),
                *shared.study_area(),
                *more,
                *shared.placement(),
                *shared.projection(),
                shared.tolerance(),
                shared.suspect_rows(),
            ),
            shared.density_output(),
            shared.groups_page(),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def estimate(
        self, density: Callable[..., Any], read: Callable[..., Input], run: Run, outputs: Outputs
    ) -> dict[str, float]:
        settings.require_groups_for_page(run)
        arguments = settings.density_arguments(run)
        shapes = read(run, "INPUT", "WEIGHT_FIELD", "GROUP_FIELD")
        surface = density(
            shapes.features,
            weights=shapes.numbers.get("WEIGHT_FIELD"),
            crs=shapes.crs,
            feedback=run.computing(),
            **arguments,
            **settings.group_arguments(run, shapes.cells),
        )
        title = Message("{layer} by {field}", layer=shapes.name, field=run.text("GROUP_FIELD"))
        outputs.density(surface, title)
        return settings.surface_results(run, surface)
