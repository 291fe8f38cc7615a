"""What the cases might have been, were the risk the same everywhere.

Controls that are a sample have noise of their own, so they are relabelled together with the cases.
A whole population has none, so cases are drawn from it. In neither does the unit of the controls'
weights matter.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Optional

import numpy as np

from ..barriers.walls import Walls
from ..engine.kernel_space import KernelSpace, search_tree
from ..model.arrays import Array, span
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from ..samples.samples import Samples
from .significance import event_weight

# The cases' weight at each place, and the controls' unless that follows from the cases'.
Labelling = tuple[Array, Optional[Array]]

_MOST_INDIVIDUALS = 10**9  # that numpy can draw from without replacement
_LARGEST_TALLY = 1e5  # beyond which any weights would seem to be multiples of one unit
_SAME_PLACE = 1e-3  # radii
_AT_A_CENTRE = 0.2  # of the way to the next control; by chance an eighth of the cases are so near
_PLENTY = 10  # controls to a case, from which their own noise hardly matters
_SURROUNDING = 4  # controls, which mark out the ground that one stands for
_IN_SIGHT = 32  # controls, among which a case seeks one on its own side of the barriers
_NEIGHBOURS = 24  # controls, which show what a control would weigh at some place


@dataclass(frozen=True)
class NullModel:
    """`draw` gives a labelling of the places that chance might have given instead of `observed`.

    exposure: each place's share of the cases on average; unless the controls are drawn too.
    event_weight: what one independent event weighs, so far as the noise of their sum goes.
    """

    places: Samples
    observed: Labelling
    draw: Callable[[np.random.Generator], Labelling]
    exposure: Array | None
    event_weight: float

    def expected(self, labelling: Labelling) -> Array:
        """The cases' weight at each place, were the risk even."""
        cases, controls = labelling
        if self.exposure is not None or controls is None:
            return cases.sum() * np.asarray(self.exposure)
        share = np.count_nonzero(cases) / len(cases)
        return share * cases + (1 - share) * cases.sum() * controls


def null_model(
    cases: Samples,
    controls: Samples,
    kind: str,
    space: KernelSpace,
    feedback: Feedback,
    walls: Walls | None = None,
) -> NullModel:
    lightest, heaviest = span(controls.weights)
    even = heaviest <= lightest * (1 + 1e-9)
    is_sample = even if kind == "automatic" else kind == "sample"
    radius = space.kernel.quartic_radius(float(cases.radii[0]))
    tree = search_tree(space.places(controls.xy))
    apart, nearest = tree.query(space.places(cases.xy), p=space.order)
    if walls is not None and len(
        hidden := np.flatnonzero(walls.are_parted(cases.xy, controls.xy[nearest]))
    ):
        # A case must not be counted at a control beyond a barrier.
        ranks = np.arange(1, min(_IN_SIGHT, tree.n) + 1)
        distances, others = tree.query(space.places(cases.xy[hidden]), ranks)
        parted = walls.are_parted(
            np.repeat(cases.xy[hidden], len(ranks), axis=0), controls.xy[others.ravel()]
        )
        distances[parted.reshape(distances.shape)] = np.inf
        best = np.arange(len(hidden)), distances.argmin(axis=1)
        apart[hidden], nearest[hidden] = distances[best], others[best]
    ranks = np.minimum([2, _SURROUNDING + 1], tree.n)
    next_door, spacing = tree.query(tree.data[nearest], ranks, p=space.order)[0].T
    at_centres = apart < np.maximum(_SAME_PLACE * radius, _AT_A_CENTRE * next_door)
    is_counted_alike = np.average(at_centres, weights=cases.weights) > 0.5
    # A population that is so thinly listed, and not where its cases are, may well be a sample.
    doubtful = not (is_sample or is_counted_alike) and len(controls) < _PLENTY * cases.weights.sum()
    _explain(kind, is_sample, doubtful, feedback)
    # Cases that were counted at the controls' own places, such as district centres, are so many
    # individuals. Anywhere else a heavy row is one event, and splitting it would make it a cluster.
    tallied = is_counted_alike and not (cases.weights % 1).any()
    if span(cases.weights) != (1, 1) and tallied:
        feedback.info(Message("The cases' weights are taken as numbers of separate cases."))
    elif span(cases.weights) != (1, 1):
        feedback.warn(
            Message(
                "Each row of the cases is taken as one event, which keeps its weight. If the "
                "weights count separate cases, the test misses clusters: put those counts on the "
                "controls' own points."
            )
        )
    if not is_sample:
        among = apart <= np.maximum(radius, spacing)
        _report_unplaced(among, feedback)
        return _population(cases.weights[among], nearest[among], controls, tallied)

    pooled, none = Samples.joined([cases, controls]), np.zeros(len(cases))
    observed = np.append(cases.weights, np.zeros(len(controls)))
    tallies = _tallies(controls.weights) if tallied else None
    if tallies is not None and tallies.sum() + cases.weights.sum() < _MOST_INDIVIDUALS:
        people = np.append(cases.weights, tallies).astype(np.int64)
        return NullModel(
            pooled,
            (observed, None),
            partial(_deal, people, int(observed.sum())),
            people / people.sum(),
            1.0,
        )
    shares = controls.weights / controls.weights.sum()
    ranks = np.arange(1, 2 if even else min(_NEIGHBOURS, len(controls)) + 1)
    around = shares.astype(np.float32)[tree.query(space.places(pooled.xy), ranks, p=space.order)[1]]
    draw = partial(_relabel, cases.weights, around, np.log(around.mean(axis=1)))
    event = event_weight(cases.weights)
    if even and np.ptp(cases.weights) == 0:
        alike = np.full(len(pooled), 1 / len(pooled))
        return NullModel(pooled, (observed, None), lambda rng: (draw(rng)[0], None), alike, event)
    return NullModel(pooled, (observed, np.append(none, shares)), draw, None, event)


def _explain(kind: str, is_sample: bool, doubtful: bool, feedback: Feedback) -> None:
    if is_sample:
        taken = Message("The controls are taken as a sample, and are relabelled with the cases.")
        advice = Message("If they are everyone at risk, set CONTROLS_ARE to 2 for a sharper test.")
    else:
        taken = Message(
            "The controls are taken as the whole population. For the test, each case counts at "
            "the nearest control."
        )
        advice = Message("If they are a sample, set CONTROLS_ARE to 1, or p-values are too small.")
    if kind != "automatic":
        feedback.info(taken)
    else:
        say = feedback.warn if doubtful else feedback.info
        say(Message("{first} {second}", first=taken, second=advice))


def _report_unplaced(among: Array, feedback: Feedback) -> None:
    if not among.any():
        raise KdeError("No case lies among the population. Check both layers and their CRSs.")
    if not among.all():
        feedback.warn(
            Message(
                "Cases far from all the population, and left out of the test: {count}.",
                count=int(np.count_nonzero(~among)),
            )
        )


def _population(weights: Array, nearest: Array, controls: Samples, tallied: bool) -> NullModel:
    """A population that was counted at centres can only be compared with cases counted there."""
    shares = controls.weights / controls.weights.sum()
    running = np.cumsum(shares)[:-1]

    def draw(rng: np.random.Generator) -> Labelling:
        if tallied:
            return rng.multinomial(int(weights.sum()), shares), None
        homes = np.searchsorted(running, rng.random(len(weights)))
        return np.bincount(homes, weights, len(shares)), None

    places = replace(controls, weights=shares)
    return NullModel(
        places,
        (np.bincount(nearest, weights, len(shares)), None),
        draw,
        shares,
        1.0 if tallied else event_weight(weights),
    )


def _deal(people: Array, cases: int, rng: np.random.Generator) -> Labelling:
    """How many of the cases fall on each place, among its individuals."""
    are_few = people.sum() < 10 * len(people)
    dealt = rng.multivariate_hypergeometric(
        people, cases, method="count" if are_few else "marginals"
    )
    return dealt, None


def _relabel(weights: Array, around: Array, odds: Array, rng: np.random.Generator) -> Labelling:
    """Make other rows the cases. Each of the rest weighs what one of the controls around it does.

    Where controls are heavy they were sampled thinly, so a row there has higher odds of being a
    case. With even weights this is plain random labelling.
    """
    count = len(around)
    chosen = np.argpartition(rng.logistic(-odds), len(weights))[: len(weights)]
    cases, controls = (
        np.zeros(count),
        around[np.arange(count), rng.integers(around.shape[1], size=count)],
    )
    cases[np.sort(chosen)], controls[chosen] = rng.permutation(weights), 0
    return cases, controls / controls.sum(dtype=float)


def _tallies(weights: Array) -> Array | None:
    """The weights as multiples of their greatest common unit, by Euclid; None if they have none."""
    lightest, heaviest = span(weights)
    unit = lightest
    while heaviest / unit < _LARGEST_TALLY:
        counts = np.rint(weights / unit)
        rest = np.abs(weights - counts * unit)
        if not (off := rest > 2e-7 * weights).any():
            return counts
        unit = lightest / round(lightest / rest[off].min())
    return None
