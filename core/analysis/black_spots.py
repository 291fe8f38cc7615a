"""The stretches of a network that have more events than chance explains."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from pyproj import CRS

from ..geometry.clusters import cluster_leaders
from ..interop.frames import geo_frame
from ..interop.summary import Summarised, counts
from ..model.arrays import Array, chunks, groups, run_starts
from ..model.feedback import Check, Feedback, as_check
from ..model.line_kernel import LineKernel
from ..model.messages import format_number
from ..model.threads import in_threads
from ..network.flow import Flow
from ..network.lixels import Lixels
from ..network.table import LixelTable
from .significance import Chance, event_weight, excess_scores

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

FIELDS = {
    "rank": int,
    "length": float,
    "count": float,
    "expected": float,
    "peak": float,
    "p": float,
}
_STEPS_PER_RADIUS = 8
_VALUES_AT_ONCE, _FEWEST_SETS, _MOST_SETS = 500_000, 8, 32
_FEWEST_PROBES, _MOST_PROBES, _PROBE_WORK = 96, 512, 4_000_000
_FAINT = 1e-4  # events


@dataclass(frozen=True, repr=False)
class BlackSpots(Summarised):
    """One value for each stretch, strongest first. `lines` are its parts, in `crs`.

    length: in metres. count, expected: the events' weight on it, and that by chance.
    peak: its highest density, in `unit`. radius, lixel_length: in metres.
    """

    lines: Sequence[list[Array]]
    rank: Array
    length: Array
    count: Array
    expected: Array
    peak: Array
    p: Array
    crs: CRS | None
    unit: str
    radius: float
    features_used: int
    features_skipped: int
    unsnapped: Array

    def __len__(self) -> int:
        return len(self.lines)

    def to_geopandas(self) -> GeoDataFrame:
        from shapely.geometry import MultiLineString

        shapes = [MultiLineString(list(parts)) for parts in self.lines]
        return geo_frame({name: getattr(self, name) for name in FIELDS}, shapes, self.crs)

    def summary(self) -> dict[str, object]:
        return {
            "stretches": f"{len(self):,}, {format_number(self.length.sum(), 4)} m in all",
            "radius": f"{format_number(self.radius)} m",
            "CRS": self.crs,
            "features": counts(self.features_used, self.features_skipped),
        }


class Scorer:
    """Scores each lixel's excess. `exposure` is each one's share of the events by chance."""

    def __init__(
        self,
        lixels: Lixels,
        kernel: LineKernel,
        continuous: bool,
        exposure: Array,
        weights: Array,
        feedback: Feedback,
    ) -> None:
        width = kernel.kernel.quartic_radius(kernel.radius, 1)
        self.flow = Flow(
            lixels, min(float(lixels.size.max()), width / _STEPS_PER_RADIUS), continuous
        )
        self.heights, self.exposure = self.flow.heights(kernel), exposure
        # Random numbers are dealt by place, so that the order of the lines does not matter.
        middles = (lixels.pieces.start + lixels.pieces.end) @ [1, np.pi]
        self.order = np.argsort(middles[run_starts(lixels.pieces.owner)])
        self.unit = event_weight(weights)
        self.weights = np.sort(weights) / self.unit
        self.sets = int(np.clip(_VALUES_AT_ONCE // len(lixels), _FEWEST_SETS, _MOST_SETS))
        usual = self.flow.smoothed(exposure[:, None], self.heights, as_check(feedback)).clip(0)
        # With this, a smoothed weight is as noisy as a count, at a dead end as at a junction.
        variance = self._variance(feedback)
        self.to_count = np.divide(
            usual,
            variance,
            out=np.zeros_like(usual),
            where=(variance > 0) & (exposure[:, None] > 0),
        )
        self.expected = np.maximum(usual * self.to_count * self.weights.sum(), _FAINT)

    def scores(self, weights: Array, check: Check) -> Array:
        """`weights` has a row for each lixel, and a column for each set of events."""
        found = self.flow.smoothed(weights, self.heights, check) * self.to_count
        return excess_scores(found, self.expected)

    def highest(self, count: int, seed: int, feedback: Feedback) -> Array:
        """Of each of so many simulations."""
        running = np.cumsum(self.exposure[self.order])

        def draw(number: int) -> Array:
            rng = np.random.default_rng([seed, number])
            homes = np.searchsorted(
                running, np.sort(rng.random(len(self.weights))) * running[-1], "right"
            )
            weights = rng.permutation(self.weights) if np.ptp(self.weights) else self.weights
            return np.bincount(self.order[homes], weights, len(running))

        def some(part: slice, check: Check) -> Array:
            return self.scores(np.transpose(list(map(draw, range(count)[part]))), check).max(axis=0)

        return np.concatenate(list(in_threads(some, chunks(count, self.sets), feedback)))

    def _variance(self, feedback: Feedback) -> Array:
        """Of one event's smoothed weight. It is the mean square of smoothed random signs."""
        roots = np.sqrt(self.exposure).astype(np.float32)[:, None]
        ranks = np.argsort(self.order)
        rounds = int(np.clip(_PROBE_WORK / len(roots), _FEWEST_PROBES, _MOST_PROBES)) // self.sets

        def squares(number: int, check: Check) -> Array:
            signs = (
                2 * np.random.default_rng(number).integers(0, 2, (len(roots), self.sets), np.int8)
                - 1
            )
            return np.square(self.flow.smoothed(roots * signs[ranks], self.heights, check)).mean(
                axis=1, keepdims=True
            )

        return sum(in_threads(squares, range(rounds), feedback), np.zeros_like(roots)) / rounds


def stretches(lixels: Lixels, scores: Array, chance: Chance) -> list[Array]:
    """The lixels of each significant stretch, strongest first."""
    graph, is_high = lixels.graph, scores > chance.outline_score
    inner = np.flatnonzero(is_high & np.roll(is_high, 1) & (lixels.place > 0))
    directed = np.arange(graph.ends.size)
    outer = lixels.at_start_of(directed)
    at_nodes = np.column_stack([outer, len(lixels) + graph.ends.ravel()])[is_high[outer]]
    leader = cluster_leaders(
        len(lixels) + len(graph.nodes), np.vstack([np.column_stack([inner - 1, inner]), at_nodes])
    )
    high = np.flatnonzero(is_high)
    found = [high[members] for _, members in groups(leader[high])]
    return sorted(
        (each for each in found if chance.is_significant(scores[each].max())),
        key=lambda each: -scores[each].max(),
    )


def lines_of(stretch: Array, lixels: Lixels, table: LixelTable) -> list[Array]:
    """One line for each run of lixels along an edge."""
    runs = np.split(
        stretch, run_starts(stretch - np.arange(len(stretch)) + lixels.edge[stretch])[1:]
    )
    return [
        np.delete(
            table.xy[table.starts[run[0]] : table.starts[run[-1] + 1]],
            table.starts[run[1:]] - table.starts[run[0]],
            axis=0,
        )
        for run in runs
    ]
