"""The black spots of a network."""

from __future__ import annotations

import numpy as np

from ..analysis.black_spots import BlackSpots, Scorer, lines_of, stretches
from ..analysis.significance import Chance, require_alpha, require_simulations
from ..interop.kinds import DEFAULT_CRS, CrsLike, Lines, Numbers, Points, Radius
from ..interop.layers import numbers_of, point_layer
from ..model.checks import require_choice
from ..model.feedback import QUIET, Feedback, Stage, as_check
from ..model.kernels import Kernel
from ..model.line_kernel import LineKernel
from ..model.messages import KdeError, Message
from ..model.options import AUTOMATIC, FIXED, SPLIT_RULES, Network, Projection
from ..model.units import DEFAULT_UNITS, Units
from ..network.marching import ACCURACY
from ..pipeline.step1_check import check_request, require_fit_for_lines
from ..pipeline.street_lixels import lay_out_lixels, sum_on_lixels
from ..pipeline.street_radius import smooth_along
from ..pipeline.streets import place_on_network


def network_hot_spots(
    xy: Points,
    network: Lines | Network,
    *,
    weights: Numbers | None = None,
    exposure: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    radius: Radius = None,
    kernel: str | Kernel = "quartic",
    split_rule: str = "continuous",
    simulations: int = 199,
    seed: int = 1,
    alpha: float = 0.05,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> BlackSpots:
    """Rank the stretches of street with more events than chance, or than exposure, explains.

    Without `exposure`, a street that is merely busy is a black spot.

    exposure: a column of the network, or a number for each line, such as its traffic. Lines with no
        positive number are not tested, and their events are skipped.
    alpha: the chance of reporting any stretch at all, where there is no cluster.
    The other arguments are those of `network_density`.
    """
    require_choice(split_rule, SPLIT_RULES, "split_rule")
    require_simulations(simulations, seed)
    require_alpha(alpha, simulations)
    layer, network = (
        point_layer(xy, crs),
        network if isinstance(network, Network) else Network(network),
    )
    request = check_request(
        layer.crs,
        radius=radius,
        kernel=kernel,
        projection=projection,
        units=units,
        feedback=Stage(feedback, 0, 0.5),
        tolerance=ACCURACY,
        suspect_rows=suspect_rows,
    )
    require_choice(units.value, ["density"], "value")
    require_fit_for_lines(request)
    exposure = numbers_of(network.lines, exposure, "exposure")
    streets = place_on_network(layer.rows(weights), layer.crs, network, request, exposure)
    events, scene = streets.events, streets.scene
    if events.weight.min() < 0:
        raise KdeError("Events with negative weights cannot be tested. Correct or filter them.")
    smoothing = smooth_along(streets, split_rule, FIXED, request)
    lixels = lay_out_lixels(streets, smoothing, network, request)[0]
    table = sum_on_lixels(streets, smoothing, lixels, network, split_rule, request)

    if split_rule == "shortest":
        feedback.warn(
            Message(
                "The shortest path serves only the field peak. The test takes the discontinuous "
                "rule."
            )
        )
    shares = lixels.lengths * streets.exposure[lixels.edge]
    shares /= shares.sum()
    event, lixel = lixels.under(events)
    event, lixel = event[shares[lixel] > 0], lixel[shares[lixel] > 0]
    held = np.bincount(lixel, events.weight[event] / np.bincount(event)[event], len(lixels))
    line = LineKernel(smoothing.kernel, smoothing.radius / scene.frame.metres_per_unit)
    scorer = Scorer(
        lixels, line, split_rule == "continuous", shares, events.weight, Stage(feedback, 0.1, 0.3)
    )
    chance = Chance(scorer.highest(simulations, seed, Stage(feedback, 0.3, 1)), alpha)
    scores = scorer.scores(held[:, None] / scorer.unit, as_check(feedback))[:, 0]
    found = stretches(lixels, scores, chance)
    chance.report(len(found), float(scores.max()), feedback)
    feedback.progress(1.0)
    length, count, expected = (
        np.array([values[each].sum() for each in found], float)
        for values in (table.length, held, shares * held.sum())
    )
    return BlackSpots(
        [lines_of(each, lixels, table) for each in found],
        np.arange(1, len(found) + 1),
        length,
        count,
        expected,
        np.array([table.density[each].max() for each in found], float),
        np.array([chance.p(scores[each].max()) for each in found], float),
        table.crs,
        str(Message("per {unit}", unit=units.length)),
        smoothing.radius,
        scene.used,
        scene.skipped,
        streets.unsnapped,
    )
