"""The kernels. One table feeds the menus, the engine and the tests."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from .arrays import Array
from .checks import require_choice
from .messages import KdeError, Message

# A point exactly on the rim is inside, whichever way its distance was rounded.
RIM = 1 + 1e-11
MOST_ELONGATED = 100.0


@dataclass(frozen=True)
class Profile:
    """A kernel's fall with distance, 1 at the centre.

    height: takes s = (distance / radius)² and may overwrite it.
    smoothness: the first derivative that jumps somewhere; 0 for a step, 3 for "none that matters".
    power: p if the height is (1 - s)^p inside the rim.
    pointed: whether it has odd powers of the distance, and so a tip at the centre.
    reach: for an unbounded kernel, the distance at which it falls to a given height.
    """

    label: Message
    height: Callable[[Array], Array]
    smoothness: int
    power: int | None = None
    pointed: bool = False
    reach: Callable[[float], float] | None = None


def _rest(s: Array) -> Array:
    """max(1 - s, 0), in place."""
    np.subtract(1, s, out=s)
    return np.maximum(s, np.zeros_like(s), out=s)  # numpy is slower with a scalar 0


def _root(s: Array) -> Array:
    # Rounding can leave a squared distance just below zero.
    return np.sqrt(np.abs(s, out=s), out=s)


def _square(values: Array) -> Array:
    return np.square(values, out=values)


def _cube(values: Array) -> Array:
    values *= values * values
    return values


PROFILES = {
    "quartic": Profile(Message("Quartic"), lambda s: _square(_rest(s)), 2, power=2),
    "triangular": Profile(Message("Triangular"), lambda s: _rest(_root(s)), 1, pointed=True),
    "uniform": Profile(Message("Uniform"), lambda s: (s <= RIM).astype(s.dtype), 0, power=0),
    "triweight": Profile(Message("Triweight"), lambda s: _cube(_rest(s)), 3, power=3),
    "epanechnikov": Profile(Message("Epanechnikov"), _rest, 1, power=1),
    "gaussian": Profile(
        Message("Gaussian"),
        lambda s: np.exp(-0.5 * s),
        3,
        reach=lambda height: math.sqrt(-2 * math.log(height)),
    ),
    "exponential": Profile(
        Message("Exponential"),
        lambda s: np.exp(-3 * _root(s)),
        3,
        pointed=True,
        reach=lambda height: -math.log(height) / 3,
    ),
    "tricube": Profile(
        Message("Tricube"), lambda s: _cube(_rest(_cube(_root(s)))), 3, pointed=True
    ),
    "cosine": Profile(Message("Cosine"), lambda s: np.sin(np.pi / 2 * _rest(_root(s))), 1),
}


@dataclass(frozen=True)
class Norm:
    label: Message
    area: float  # of the unit "disc"
    axis_variance: float  # mean x² on its outline, weighted as area is
    dual: float  # the order of the dual norm, which gives the disc's bounding box


NORMS = {
    "euclidean": Norm(Message("Euclidean"), math.pi, 1 / 2, 2),
    "manhattan": Norm(Message("Manhattan"), 2.0, 1 / 3, math.inf),
    "maximum": Norm(Message("Maximum"), 4.0, 2 / 3, 1),
}


@dataclass(frozen=True)
class Kernel:
    """A profile and the shape of its footprint.

    axis_ratio: long axis over short axis, at constant area; 0 fits ratio and angle to the data.
    angle: of the long axis, in degrees clockwise from grid north.
    decay: the triangular kernel's height at its rim.
    """

    name: str = "quartic"
    norm: str = "euclidean"
    axis_ratio: float = 1.0
    angle: float = 0.0
    decay: float = 0.0

    def __post_init__(self) -> None:
        require_choice(self.name, PROFILES, "kernel")
        require_choice(self.norm, NORMS, "norm")
        if self.axis_ratio != 0 and not 1 <= self.axis_ratio <= MOST_ELONGATED:
            raise KdeError(
                "The axis ratio is {ratio}. Use a number from 1 to {most}, or 0 to take it from "
                "the data.",
                ratio=self.axis_ratio,
                most=MOST_ELONGATED,
            )
        if not math.isfinite(self.angle):
            raise KdeError("The angle is {angle}. Use a number of degrees.", angle=self.angle)
        if self.decay and self.name != "triangular":
            raise KdeError("Decay belongs to the triangular kernel. Choose it, or set decay to 0.")
        # At -0.25 the kernel's variance reaches zero.
        if not -0.25 < self.decay <= 100:
            raise KdeError(
                "Decay is {decay}. Use a number above -0.25, up to 100.", decay=self.decay
            )

    @property
    def profile(self) -> Profile:
        return PROFILES[self.name]

    @property
    def is_round(self) -> bool:
        return self.norm == "euclidean" and self.axis_ratio == 1

    @property
    def is_bounded(self) -> bool:
        return self.profile.reach is None

    @property
    def smoothness(self) -> int:
        if self.decay:
            return 0
        # The other norms put ridges along the axes or the diagonals.
        return min(self.profile.smoothness, 3 if self.norm == "euclidean" else 1)

    def height(self, squared: Array) -> Array:
        """The profile at squared distances, in radii. May overwrite its argument."""
        if not self.decay:
            return self.profile.height(squared)
        base = (squared <= RIM) * self.decay
        return base + (1 - self.decay) * self.profile.height(squared)

    def reach(self, height: float) -> float:
        """The distance, in radii, beyond which the kernel is no higher than `height`."""
        if self.profile.reach is None:
            return 1.0
        return self.profile.reach(min(max(height, 1e-45), 0.01))

    @property
    def matrix(self) -> Array:
        """Turns an (east, north) offset into one in which the footprint is not stretched."""
        sine, cosine = math.sin(math.radians(self.angle)), math.cos(math.radians(self.angle))
        stretch = math.sqrt(self.axis_ratio)
        return np.array([[cosine * stretch, -sine * stretch], [sine / stretch, cosine / stretch]])

    def squared_norm(self, across: Array, along: Array) -> Array:
        if self.norm == "euclidean":
            return across * across + along * along
        combine = np.add if self.norm == "manhattan" else np.maximum
        return _square(combine(np.abs(across), np.abs(along)))

    def plane_volume(self) -> float:
        """The integral over the plane at radius 1."""
        return 2 * NORMS[self.norm].area * _moment(self, 1)

    def line_area(self) -> float:
        """The integral along a line at radius 1."""
        return 2 * _moment(self, 0)

    def radius_per_sigma(self, dimensions: int = 2) -> float:
        """The radius that gives a standard deviation of 1 along each axis."""
        if dimensions == 1:
            return math.sqrt(_moment(self, 0) / _moment(self, 2))
        return math.sqrt(_moment(self, 1) / _moment(self, 3) / NORMS[self.norm].axis_variance)

    def quartic_radius(self, radius: float = 1.0, dimensions: int = 2) -> float:
        """The radius of the quartic kernel that smooths as much."""
        return radius * QUARTIC.radius_per_sigma(dimensions) / self.radius_per_sigma(dimensions)

    def narrow_radius(self, radius: float) -> float:
        """The equivalent quartic radius across the kernel's short axis."""
        return self.quartic_radius(radius) / math.sqrt(self.axis_ratio)


def as_kernel(kernel: str | Kernel) -> Kernel:
    return kernel if isinstance(kernel, Kernel) else Kernel(kernel)


@cache
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@lru_cache(maxsize=256)
def _moment(kernel: Kernel, power: int) -> float:
    nodes, weights = gauss_rule(48)
    end = kernel.reach(1e-22)
    distance = end * nodes
    return float(end * np.sum(weights * distance**power * kernel.height(distance**2)))


QUARTIC = Kernel()
