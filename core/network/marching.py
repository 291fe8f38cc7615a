"""Moves all packets through the network together, one step of distance at a time.

For each directed edge it keeps the mass that enters after each distance travelled. A distance
between two steps is shared between them, which blurs a little; the step is halved until that no
longer changes the result.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.sparse import coo_matrix, csc_matrix, csr_matrix, diags, identity
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import splu

from ..model.arrays import Array, chunks, constant, expand, is_constant, run_starts, take
from ..model.feedback import Check
from ..model.line_kernel import LineKernel
from ..model.messages import KdeError
from .lixels import Lixels

ACCURACY = 1e-3  # of the peak
_RUNG = 0.06  # between the logarithms of two radii
_FEWEST_STEPS, _MOST_STEPS = 64, 1 << 15
# Entries of the history, of four bytes each: the size to split at, and the limit.
_COMFORTABLE, _MOST_HISTORY = 60_000_000, 320_000_000


@dataclass(frozen=True)
class Packets:
    """Shares of kernels on directed edges, with the distance that each has travelled.

    scale: each one's radius, in those of the kernel.
    """

    edge: Array
    distance: Array
    mass: Array
    scale: Array

    def __len__(self) -> int:
        return len(self.edge)

    def take(self, index: Array) -> Packets:
        return Packets(
            self.edge[index], self.distance[index], self.mass[index], take(self.scale, index)
        )

    @staticmethod
    def joined(parts: Sequence[Packets]) -> Packets:
        columns = zip(*((part.edge, part.distance, part.mass) for part in parts))
        edge, distance, mass = map(np.concatenate, columns)
        scales = [part.scale for part in parts if len(part)]
        is_fixed = all(map(is_constant, scales))
        return Packets(
            edge, distance, mass, constant(1.0, len(edge)) if is_fixed else np.concatenate(scales)
        )

    def merged(self, reach: float) -> Packets:
        """Paths that take the same edges in another order are equally long, and become one."""
        if not is_constant(self.scale):
            return self
        keys = self.edge.astype(np.int64) << 33 | np.rint(self.distance / reach * 2**32).astype(
            np.int64
        )
        order = np.argsort(keys)
        starts = run_starts(keys[order])
        one = replace(self.take(order[starts]), mass=np.add.reduceat(self.mass[order], starts))
        return one.take(np.flatnonzero(one.mass))


def march(
    exact: Array,
    lixels: Lixels,
    packets: Packets,
    turns: csc_matrix,
    kernel: LineKernel,
    check: Check,
) -> tuple[Array, float]:
    """Add the entering packets to the `exact` sums. Also returns the error over the peak."""
    if len(packets) and not is_constant(packets.scale):
        errors = [0.0]
        for scale, some in _by_radius(packets):
            exact, error = march(
                exact, lixels, some, turns, replace(kernel, radius=scale * kernel.radius), check
            )
            errors.append(error)
        return exact, max(errors)
    packets = packets.take(np.flatnonzero(packets.distance < kernel.reach))
    if len(packets) == 0:
        return exact, 0.0
    marcher = _Marcher(lixels, turns.tocsr(), kernel, check)
    reached = marcher.reached(packets)
    steps, previous, error = _FEWEST_STEPS, None, np.inf
    while steps <= _MOST_STEPS and error > ACCURACY / 2:
        sums = exact.copy()
        if not marcher.add(sums, packets, reached, steps):
            break
        if previous is not None:
            error = np.abs(sums[0] - previous[0]).max() / (np.abs(sums[0]).max() or 1)
        steps, previous = 2 * steps, sums
    if previous is None or error == np.inf:
        raise KdeError(
            "Too many streets lie within one radius of each other. Use a smaller radius, or "
            "leave the minor streets out."
        )
    return previous, float(error)


def _by_radius(packets: Packets) -> Iterator[tuple[float, Packets]]:
    """Each packet is shared between the two nearest rungs of a ladder of radii."""
    rungs, logs = np.log(np.unique(packets.scale)), np.log(packets.scale)
    count = 2 + int((rungs[-1] - rungs[0]) / _RUNG)
    if len(rungs) > count:
        rungs = np.linspace(rungs[0], rungs[-1], count)
    position = np.interp(logs, rungs, np.arange(len(rungs)))
    for number, rung in enumerate(np.exp(rungs)):
        shares = 1 - np.abs(position - number)
        own = np.flatnonzero(shares > 0)
        some = packets.take(own)
        yield (
            float(rung),
            replace(some, mass=some.mass * shares[own], scale=constant(1.0, len(own))),
        )


@dataclass(frozen=True)
class _Marcher:
    lixels: Lixels
    turns: csr_matrix
    kernel: LineKernel
    check: Check

    def reached(self, packets: Packets) -> tuple[Array, Array]:
        """The directed edges that the packets can enter, shortest first, and how soon."""
        graph = self.lixels.graph
        tails, count = graph.ends.ravel(), len(graph.nodes)
        soonest = np.full(count, np.inf)
        order = np.argsort(-packets.distance)
        soonest[tails[packets.edge[order]]] = packets.distance[order]
        # One more node stands for all the packets, as far from each as that has travelled.
        seeds, roads = np.flatnonzero(np.isfinite(soonest)), graph.distances
        parts = (
            np.append(roads.data, soonest[seeds] + 1e-300),
            np.append(roads.indices, seeds),
            np.append(roads.indptr, roads.nnz + len(seeds)),
        )
        distance = dijkstra(
            csr_matrix(parts, (count + 1,) * 2), indices=count, limit=self.kernel.reach
        )
        edges = np.flatnonzero(np.isfinite(distance[tails]))
        edges = edges[np.argsort(graph.lengths[edges // 2], kind="stable")]
        return edges, distance[tails[edges]]

    def add(self, sums: Array, packets: Packets, reached: tuple[Array, Array], steps: int) -> bool:
        """Return False if this many steps do not fit in memory."""
        edges = reached[0]
        if len(edges) * steps > _COMFORTABLE and len(packets) > 1:
            graph = self.lixels.graph
            xy = graph.nodes[graph.ends.ravel()[packets.edge]]
            order = np.argsort(xy[:, np.ptp(xy, axis=0).argmax()])
            halves = [packets.take(half) for half in np.array_split(order, 2)]
            parts = [self.reached(half) for half in halves]
            if sum(len(part[0]) for part in parts) < 1.5 * len(edges):
                return all(self.add(sums, *pair, steps) for pair in zip(halves, parts))
        if len(edges) * steps > _MOST_HISTORY:
            return False
        scale = np.abs(packets.mass).max()  # keeps float32 in range
        history = self._history(replace(packets, mass=packets.mass / scale), edges, steps)
        for part in chunks(len(edges), (1 << 19) / steps):
            self.check()
            self._read(sums, history[1:, part], edges[part], reached[1][part], scale)
        return True

    def _history(self, packets: Packets, edges: Array, steps: int) -> Array:
        """Row k + 1 is the mass entering each edge after k steps; row 0 stays empty."""
        count, step = len(edges), self.kernel.reach / steps
        column = np.zeros(self.turns.shape[0], np.intp)
        column[edges] = np.arange(count)
        late, when = np.modf(packets.distance / step)
        rows = np.concatenate([when + 1, when + 2]).astype(np.intp)
        shares = np.concatenate([packets.mass * (1 - late), packets.mass * late]).astype(np.float32)
        history = coo_matrix(
            (shares, (rows, np.tile(column[packets.edge], 2))), (steps + 3, count)
        ).toarray()

        delay, late = np.divmod(
            np.minimum(self.lixels.graph.lengths[edges // 2] / step, steps + 3), 1
        )
        turns = self.turns[edges][:, edges]
        # Edges shorter than a step pass part of their mass on within that same step.
        short = int(np.count_nonzero(delay == 0))
        instant = (turns[:, :short] @ diags(1 - late[:short])).tocsr() if short else None
        solver = None if instant is None else splu((identity(short) - instant[:short]).tocsc())
        early, late = ((1 - late) * (delay > 0)).astype(np.float32), late.astype(np.float32)
        turns, flat = turns.astype(np.float32), history.ravel()
        source = np.arange(count) - delay.astype(np.intp) * count
        held = np.zeros(count, np.float32)
        for row in history[1 : steps + 2]:
            self.check()
            source += count
            entered = flat.take(source, mode="clip")  # before the start, this reads the empty row
            row += turns @ (entered * early + held * late)
            if solver is not None:
                row += instant @ solver.solve(row[:short].astype(np.float64))
                entered[:short] = row[:short]
            held = entered
        return history[: steps + 2]

    def _read(
        self, sums: Array, history: Array, edges: Array, soonest: Array, scale: float
    ) -> None:
        """Correlate each edge's history with the kernel, and read that at its lixels."""
        lixels, kernel, steps = self.lixels, self.kernel, len(history) - 1
        step, edge = kernel.reach / steps, edges // 2
        farthest = min(int(lixels.graph.lengths[edge].max() / step) + 1, steps)
        size = fft.next_fast_len(steps + farthest + 3, real=True)
        spectra = fft.rfft(history.T, size, workers=-1).conj()
        distance = np.arange(steps + 1) * step
        heights = kernel.density(distance) * kernel.radius
        heights[-1] /= 2  # the mean of the two sides, if the kernel ends in a step
        density, tail = (
            fft.irfft(spectra * fft.rfft(table.astype(np.float32), size), size, workers=-1).ravel()
            for table in (heights, 0.5 - kernel.mass(distance))
        )
        length = lixels.size[edge]
        within = np.minimum(np.ceil((kernel.reach - soonest) / length), lixels.counts[edge])
        which, place = expand(within.astype(np.intp))
        length = length[which]

        def read(table: Array, offset: float) -> Array:
            part, node = np.modf(np.minimum((place + offset) * length / step, steps))
            index = which * size + node.astype(np.intp)
            return (table[index] * (1 - part) + table[index + 1] * part) * scale

        backward, last = edges[which] % 2 == 1, lixels.counts[edge[which]] - 1
        lixel = lixels.first[edge[which]] + np.where(backward, last - place, place)
        near = soonest[which] + (place + 0.5) * length <= kernel.reach
        values = np.stack(
            [read(density, 0.5) * near / kernel.radius, read(tail, 0) - read(tail, 1)]
        )
        for row, added in zip(sums, values):
            row += np.bincount(lixel, added, len(row))
