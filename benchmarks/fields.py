"""Tools to make trajectories from a formula."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

TURN = 2 * np.pi

Field = Callable[[float, np.ndarray], np.ndarray]


def curl(stream: Field) -> Field:
    """The velocity of a stream function in the plane, by central differences."""
    dx, dy = np.eye(2) * 1e-5

    def velocity(time: float, points: np.ndarray) -> np.ndarray:
        u = stream(time, points - dy) - stream(time, points + dy)
        v = stream(time, points + dx) - stream(time, points - dx)
        return np.column_stack([u, v]) / 2e-5

    return velocity


def swirl(spin: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The summed velocity of vortices, from angular speeds and offsets as ``[vortex, point]``."""
    return np.column_stack([-(spin * y).sum(axis=0), (spin * x).sum(axis=0)])


def diffused(
    velocity: Field,
    start: np.ndarray,
    step: float,
    steps: int,
    diffusivity: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Positions as ``[trajectory, step, axis]``, by the midpoint rule with random kicks."""
    points = [start]
    for time in np.arange(steps) * step:
        middle = points[-1] + step / 2 * velocity(time, points[-1])
        kick = rng.normal(0, np.sqrt(2 * diffusivity * step), start.shape)
        points.append(points[-1] + step * velocity(time + step / 2, middle) + kick)
    return np.stack(points, axis=1)
