"""Many sets of events at once, moved along the lixels a step at a time.

It is far quicker than following paths, and blurs distances by about a lixel. That suits
simulations and cross-validation, which only compare its results with each other.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ..model.arrays import Array, expand
from ..model.feedback import Check
from ..model.line_kernel import LineKernel
from .equal_split import junction_turns
from .lixels import Lixels

_MOST_LIXELS_IN_A_STEP = 7
_CUT_HEIGHT = 1e-4


class Flow:
    """Lixel i is travelled forwards as number i, and backwards as number i + len(lixels)."""

    def __init__(self, lixels: Lixels, step: float, continuous: bool) -> None:
        self.lixels, self.count, self.step = lixels, len(lixels), step
        self.moves = _moves(_onward(lixels, continuous), np.tile(lixels.lengths, 2), step)

    def heights(self, kernel: LineKernel) -> Array:
        """The kernel's share of each step, of which the first is half as long."""
        reach = kernel.radius * kernel.kernel.reach(_CUT_HEIGHT)
        borders = (np.arange(math.ceil(reach / self.step + 0.5) + 1) - 0.5).clip(0) * self.step
        return np.diff(kernel.mass(borders)).astype(np.float32)

    def passing(self, weights: Array, steps: int, check: Check) -> Iterator[Array]:
        """What is on each directed lixel after each step. `weights` has a column for each set."""
        moving = np.vstack([weights, weights]).astype(np.float32)
        for _ in range(steps):
            check()
            yield moving
            moving = self.moves @ moving

    def smoothed(self, weights: Array, heights: Array, check: Check) -> Array:
        """The weight that the kernels put on each lixel, and on those that touch it.

        Alone, a lixel shorter than a step would make too much of its own events.
        """
        total = np.zeros((2 * self.count, weights.shape[1]), np.float32)
        for height, moving in zip(heights, self.passing(weights, len(heights), check)):
            total += height * moving
        return self._touching @ (total[: self.count] + total[self.count :])

    @cached_property
    def _touching(self) -> sparse.csr_matrix:
        lixels, own = self.lixels, np.arange(self.count)
        nodes = self.count + lixels.graph.ends[lixels.edge]
        is_last = lixels.place == lixels.counts[lixels.edge] - 1
        ends = np.append(
            np.where(lixels.place > 0, own - 1, nodes[:, 0]), np.where(is_last, nodes[:, 1], own)
        )
        meeting = sparse.csr_matrix((np.ones(len(ends), np.float32), (ends, np.tile(own, 2))))
        return (meeting.T @ meeting).tocsr()


def _onward(lixels: Lixels, continuous: bool) -> sparse.csc_matrix:
    """Entry (i, j): the share of what leaves directed lixel j that enters i."""
    count, turns = len(lixels), junction_turns(lixels.graph, continuous).tocoo()
    inner = np.flatnonzero(lixels.place > 0)
    entering = lixels.at_start_of(turns.row) + count * (turns.row % 2)
    leaving = lixels.at_start_of(turns.col ^ 1) + count * (turns.col % 2)
    rows, columns = (
        np.concatenate([inner, count + inner - 1, entering]),
        np.concatenate([inner - 1, count + inner, leaving]),
    )
    return sparse.csc_matrix(
        (np.append(np.ones(2 * len(inner)), turns.data), (rows, columns)), (2 * count,) * 2
    )


def _moves(onward: sparse.csc_matrix, lengths: Array, step: float) -> sparse.csr_matrix:
    """From each midpoint to the two between which a step ends."""
    source = here = np.arange(len(lengths))
    mass, gone, parts = np.ones(len(source)), np.zeros(len(source)), []
    for hop in range(_MOST_LIXELS_IN_A_STEP):
        first, ways = onward.indptr[here], np.diff(onward.indptr)[here]
        # At a dead end that does not reflect, what has not yet left stays.
        staying = mass * (1 - (step - gone) / lengths[here]).clip(0)
        parts.append((staying[ways == 0], here[ways == 0], source[ways == 0]))
        packet, place = expand(ways)
        source, here, gone = source[packet], here[packet], gone[packet]
        there, mass = (
            onward.indices[first[packet] + place],
            mass[packet] * onward.data[first[packet] + place],
        )
        stride = (lengths[here] + lengths[there]) / 2
        ends = (gone + stride >= step) | (hop == _MOST_LIXELS_IN_A_STEP - 1)
        share = ((step - gone) / stride).clip(0, 1)[ends]
        parts += [
            (mass[ends] * share, there[ends], source[ends]),
            (mass[ends] * (1 - share), here[ends], source[ends]),
        ]
        source, here, mass, gone = (each[~ends] for each in (source, there, mass, gone + stride))
    shares, rows, columns = map(np.concatenate, zip(*parts))
    moves = sparse.csr_matrix((shares, (rows, columns)), onward.shape)
    moves.data[np.abs(moves.data) < 1e-9] = 0
    moves.eliminate_zeros()
    return moves.astype(np.float32)
