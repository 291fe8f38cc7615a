"""One band for each group: the steps from 3 on, for each group's own samples."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..model.arrays import Array, groups, take
from ..model.checks import require_choice
from ..model.feedback import Prefixed, checkpoint, muted
from ..model.messages import KdeError, Message, listed
from ..model.options import GROUP_RADII, Adaptive, RadiusRule
from ..raster.stack import Bands, Stack
from ..samples.categories import Groups
from ..samples.rows import Rows
from ..samples.samples import Samples
from .adaptive import smooth_adaptively, sum_balloons
from .bands import Adder, stack_bands
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing, smooth
from .step4_lay_out import grid_for
from .step5_scale import Scale, scale_for
from .step6_sum import sum_density

_FEWEST_POINTS = 3


def check_group_radius(choice: str, has_groups: bool, adaptive: Adaptive, request: Request) -> None:
    require_choice(choice, GROUP_RADII, "group_radius")
    if choice == "own" and not (has_groups and _follows_a_rule(adaptive, request)):
        request.feedback.warn(
            Message("GROUP_RADIUS is not used: it needs groups, and a radius that follows a rule.")
        )


def group_density(
    scene: Scene, rows: Rows, named: Groups, group_radius: str, adaptive: Adaptive, request: Request
) -> Stack:
    codes = named.codes[scene.owners].astype(np.uint16)
    scenes = {int(code): _part(scene, rows, members) for code, members in groups(codes)}
    if empty := [name for code, name in enumerate(named.names) if code not in scenes]:
        request.feedback.warn(
            Message(
                "Groups with no weight left, whose bands are empty: {names}.", names=listed(empty)
            )
        )
    smoothings = _smooth_each(scene, scenes, named.names, group_radius == "own", adaptive, request)
    first, *others = smoothings.values()
    request = replace(request, layout=request.layout.for_bands(len(named.names)))
    grid = grid_for(scene, first, request, *others)
    scales = {code: _scale(each, named.names[code], request) for code, each in smoothings.items()}

    def recipe(code: int) -> tuple[Smoothing, Scale, Adder] | None:
        if code not in smoothings:
            return None
        add = sum_balloons if smoothings[code].mode == "balloon" else sum_density
        return smoothings[code], scales[code], add

    every = [smoothings.get(code) for code in range(len(named.names))]
    whole = replace(
        max(smoothings.values(), key=lambda each: len(each.samples)),
        samples=Samples.joined([each.samples for each in smoothings.values()]),
        radius=float(np.median([each.radius for each in smoothings.values()])),
    )
    labels = np.array(
        [name if value is None else value for name, value in zip(named.names, named.values)], object
    )
    bands = Bands(
        "group",
        named.names,
        labels,
        tags=[{"RADIUS": repr(float((each or whole).radius))} for each in every],
    )
    stack = stack_bands(
        bands,
        recipe,
        request.units.label(scene.samples.halves is not None),
        scene,
        whole,
        grid,
        request,
    )
    if len({each.radius for each in smoothings.values()}) == 1:
        return stack
    return replace(stack, tags={**stack.tags, "GROUP_RADIUS": "own"})


def _follows_a_rule(adaptive: Adaptive, request: Request) -> bool:
    return isinstance(request.radius, RadiusRule) and adaptive.mode in ("fixed", "abramson")


def _part(scene: Scene, rows: Rows, members: Array) -> Scene:
    owner, weights = scene.owners[members], scene.feature_weights
    if weights is not None:
        weights = take(rows.feature_weights, np.unique(owner))
    shapes = None if scene.shapes is None else scene.shapes.of(owner)
    return replace(
        scene,
        samples=scene.samples.take(members),
        feature_weights=weights,
        owner=owner,
        shapes=shapes,
    )


def _scale(smoothing: Smoothing, name: str, request: Request) -> Scale:
    try:
        return scale_for(smoothing.samples, request.units)
    except KdeError as error:
        raise KdeError("{part}: {message}", part=name, message=error.message) from None


def _smooth_each(
    scene: Scene,
    scenes: dict[int, Scene],
    names: list[str],
    own: bool,
    adaptive: Adaptive,
    request: Request,
) -> dict[int, Smoothing]:
    """A group that is too small for a radius or a shape of its own takes a typical group's."""
    feedback, show, log = request.feedback, request.units.show, Prefixed(request.feedback)
    radii: dict[int, float] = {}
    common = request.radius
    if _follows_a_rule(adaptive, request):
        radii = _own_radii(scenes, names, log, request)
        common = _common_radius(scene, radii, own, request)
    elif isinstance(common, float):
        feedback.info(Message("Search radius: {radius}.", radius=show(common)))
    smoothings, failures = {}, []
    for code, part in scenes.items():
        checkpoint(feedback)
        radius = radii.get(code, common) if own else common
        try:
            settings = replace(request, radius=radius, feedback=log.about(names[code]))
            smoothings[code] = smooth_adaptively(part, adaptive, settings)
        except KdeError as error:
            failures.append(error)
    if not smoothings:
        raise failures[0]
    typical = sorted(smoothings.values(), key=lambda each: each.radius)[len(smoothings) // 2]
    fixed = float(common) if isinstance(common, float) else typical.radius
    small = [
        code for code in scenes if code not in smoothings or (own and radii and code not in radii)
    ]
    for code in set(scenes) - set(smoothings):
        samples = scenes[code].samples.with_radius(fixed)
        smoothings[code] = Smoothing(
            samples, typical.kernel, fixed, request.tolerance, shapes=scenes[code].shapes
        )
    if small:
        feedback.warn(
            Message(
                "Groups too small for a radius of their own take "
                "the common one, {radius}: {names}.",
                radius=show(fixed),
                names=listed([names[code] for code in small]),
            )
        )
    if own and radii:
        each = [
            Message("{part}: {message}", part=names[n], message=show(r)) for n, r in radii.items()
        ]
        feedback.info(Message("Each group's radius: {radii}.", radii=listed(each)))
    if not isinstance(request.radius, float):  # ours, so no kernel may fall between the centres
        return {code: replace(each, at_centres=False) for code, each in smoothings.items()}
    return smoothings


def _own_radii(
    scenes: dict[int, Scene], names: list[str], log: Prefixed, request: Request
) -> dict[int, float]:
    radii = {}
    kernel = replace(request.kernel, axis_ratio=1.0, angle=0.0)
    for code, part in scenes.items():
        if part.feature_weights is not None or len(part.samples) >= _FEWEST_POINTS:
            with suppress(KdeError):  # as when they are all in one place
                own = replace(request, kernel=kernel, feedback=log.about(names[code]))
                radii[code] = smooth(part, own).radius
    return radii


def _common_radius(scene: Scene, radii: dict[int, float], own: bool, request: Request) -> float:
    if not radii:
        request.feedback.warn(
            Message(
                "No group is large enough for a radius of its own, so it is that of all the "
                "features."
            )
        )
        return smooth(scene, request).radius
    show, found = request.units.show, list(radii.values())
    (muted(request.feedback) if own else request.feedback).info(
        Message(
            "Common search radius: {radius}, the median of the groups' own, which run from "
            "{smallest} to {largest}.",
            radius=show(float(np.median(found))),
            smallest=show(min(found)),
            largest=show(max(found)),
        )
    )
    return float(np.median(found))
