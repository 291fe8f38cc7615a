"""The radius at which the density along the network best predicts the events left out."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..model.arrays import Array, distinct_rows
from ..model.feedback import Check
from ..model.kernels import Kernel
from ..model.line_kernel import LineKernel
from .events import Events
from .flow import Flow
from .graph import Graph
from .lixels import Lixels

_WORK, _MOST_LIXELS = 3e8, 600_000  # lixels times steps times folds, for one octave
_FEWEST_FOLDS, _MOST_FOLDS = 8, 128
_COARSEST, _FINEST = 8, 80  # lixels to the shortest quartic radius
_CANDIDATES, _STRIDE = 2 ** np.linspace(-0.5, 0.5, 17), 2**0.75
_LEAST = 1e-12  # of the mean density. An event with no other in reach is this unlikely.
_CUT_HEIGHT = 1e-4


@dataclass(frozen=True)
class Places:
    """The events, with those at one spot or one junction as one, which is left out whole."""

    graph: Graph
    events: Events
    share_merged: float

    @classmethod
    def of(cls, graph: Graph, events: Events, near: float) -> Places:
        """An event this `near` a junction is at it."""
        edge, offset, length = events.edge, events.offset, graph.lengths[events.edge]
        side = (offset > length / 2).astype(np.intp)
        node, apart = graph.ends[edge, side], np.minimum(offset, length - offset)
        is_at = (apart == 0) | (apart <= near) & (graph.degree[node] > 2)
        keys = np.where(
            is_at[:, None],
            np.column_stack([-1 - node, 0 * offset]),
            np.column_stack([edge, np.rint(100 * offset / near)]),
        )
        place = distinct_rows(keys)[1].ravel()
        moved = replace(events, offset=np.where(is_at, side * length, offset))
        one = replace(
            moved.take(np.unique(place, return_index=True)[1]),
            weight=np.bincount(place, np.abs(events.weight)),
        )
        # A place alone on its piece has the same score at any radius.
        piece = graph.piece_of_edge[one.edge]
        kept = np.flatnonzero(np.bincount(piece)[piece] > 1)
        order = kept[np.argsort(one.xy[kept] @ [1, np.pi])]
        return cls(graph, one.take(order), 1 - len(piece) / len(place))

    def best_radius(
        self, kernel: Kernel, rule: str, continuous: bool, start: float, check: Check
    ) -> tuple[float, bool]:
        """Walk downhill by octaves. Also says whether the walk ended at a limit, not an optimum."""
        total, width = float(self.graph.lengths.sum()), kernel.quartic_radius(1, 1)
        lowest = max(start / 64, _COARSEST * total / _MOST_LIXELS / width * 2**0.5)
        highest = max(8 * start, 2 * lowest)
        centre, heading = max(start, lowest), 0
        while True:
            radii = centre * _CANDIDATES
            scores = self._scores(kernel, radii, rule, continuous, check)
            best = len(radii) - 1 - int(scores[::-1].argmin())
            turn = (best == len(radii) - 1) - (best == 0)
            if turn == 0:
                below, here, above = scores[best - 1 : best + 2]
                shift = (below - above) / (2 * (below + above - 2 * here))
                return float(radii[best] * (radii[1] / radii[0]) ** shift), False
            if turn == -heading:
                return float(radii[best]), False
            if centre <= lowest if turn < 0 else centre >= highest:
                return float(radii[best]), True
            centre, heading = max(centre * _STRIDE**turn, lowest), turn

    def _scores(
        self, kernel: Kernel, radii: Array, rule: str, continuous: bool, check: Check
    ) -> Array:
        events, total = self.events, float(self.graph.lengths.sum())
        width, reach = kernel.quartic_radius(radii[0], 1), radii[-1] * kernel.reach(_CUT_HEIGHT)
        edges, count = len(self.graph.lengths), len(events.edge)
        usual = 2 * (edges + 2 * _COARSEST * total / width) * 2 * _COARSEST * reach / width
        folds = min(count, int(np.clip(_WORK / usual, _FEWEST_FOLDS, _MOST_FOLDS)))
        step = float(
            np.clip(
                math.sqrt(2 * total * reach * folds / _WORK), width / _FINEST, width / _COARSEST
            )
        )
        # A step must not pass over many edges.
        step = min(step, max(2 * total / edges, reach / 200))
        lixels = Lixels(self.graph, step)
        flow, (event, lixel) = Flow(lixels, step, continuous), lixels.under(events)
        shares, fold = 1 / np.bincount(event)[event], np.arange(count) % folds
        # A column for each fold, and one for events spread evenly.
        weights = sparse.coo_matrix(
            (shares * events.weight[event] / events.weight.mean(), (lixel, fold[event])),
            (len(lixels), folds + 1),
        ).toarray()
        weights[:, -1] = lixels.lengths / step
        heights = [flow.heights(LineKernel(kernel, radius)) for radius in radii]
        table = np.array([np.pad(each, (0, len(heights[-1]) - len(each))) for each in heights])
        others, even, whole = [], [], []
        is_other = (fold[event, None] != np.arange(folds)).astype(np.float32)
        for moving in flow.passing(weights, table.shape[1], check):
            here = moving[lixel] + moving[len(lixels) + lixel]
            others.append(np.einsum("ij,ij->i", here[:, :-1], is_other))
            even.append(here[:, -1])
            if rule == "least_squares":
                both = np.column_stack([moving[:, :-1].sum(axis=1), moving[:, -1]])
                whole.append(both[: len(lixels)] + both[len(lixels) :])
        # The other folds hold a little less than all the other events.
        fuller = (count - 1) / (count - np.bincount(fold)[fold])
        sums = (table @ np.array(others)) / (step * (table @ np.array(even)))
        left_out = np.array([np.bincount(event, each * shares) for each in sums]) * fuller
        weight = events.weight / events.weight.mean()
        if rule == "likelihood":
            return -np.log(np.maximum(left_out, _LEAST * count / total)) @ weight
        history = np.array(whole).reshape(len(whole), -1)
        densities = (np.divide(*(row @ history).reshape(-1, 2).T) / step for row in table)
        return np.array([each**2 @ lixels.lengths for each in densities]) - 2 * left_out @ weight
