"""Kinds of flow that played no part in the choice of the method or of its thresholds.

Whoever tunes on one of them moves it to `hard_cases.py`.
"""

from __future__ import annotations

import numpy as np

import semidist as sd
from cases import Case
from fields import TURN, diffused, swirl


def standard_map(count: int, seed: int) -> Case:
    """Chirikov's map at K = 2.5: one island, which holds what stays within 2.5 of its centre."""
    points = [np.random.default_rng(seed).uniform(0, TURN, (count, 2))]
    for _ in range(80):
        angle, shifted = points[-1].T
        shifted = shifted + 2.5 * np.sin(angle)
        points.append(np.column_stack([angle + shifted - np.pi, shifted]) % TURN)
    positions = np.stack(points, axis=1)
    tracks = sd.Trajectories(positions, geometry=sd.Flat((TURN, TURN)))
    return Case(tracks, (np.linalg.norm(positions - np.pi, axis=2) < 2.5).all(axis=1)[None])


def four_vortices(count: int, seed: int) -> Case:
    """Four smoothed point vortices that move each other. Each holds what stays within 0.6."""
    rng = np.random.default_rng(seed)

    def velocity(time: float, points: np.ndarray) -> np.ndarray:
        x, y = np.moveaxis(points - points[:4, None], -1, 0)
        spin = 0.2 / (x * x + y * y + 0.05)
        return swirl(spin, x, y)

    centres = [(1.1, 0.2), (-0.2, 0.9), (-1.2, -0.1), (0.3, -0.8)]
    start = np.concatenate([centres, rng.uniform(-2, 2, (count, 2))])
    positions = diffused(velocity, start, 0.02, 3000, 0.0, rng)[:, ::25]
    gaps = np.linalg.norm(positions[4:] - positions[:4, None], axis=-1)
    return Case(sd.Trajectories(positions[4:]), gaps.max(axis=2) < 0.6)


def duffing(count: int, seed: int) -> Case:
    """The phase plane of a forced double well. A well holds what never leaves its side."""
    rng = np.random.default_rng(seed)

    def velocity(time: float, points: np.ndarray) -> np.ndarray:
        x, speed = points.T
        return np.column_stack([speed, x - x**3 + 0.04 * np.sin(2 * time)])

    start = rng.uniform((-1.6, -1), (1.6, 1), (count, 2))
    positions = diffused(velocity, start, 0.02, 3000, 0.0, rng)[:, ::30]
    x = positions[:, :, 0]
    return Case(sd.Trajectories(positions), np.array([(x < 0).all(axis=1), (x > 0).all(axis=1)]))


def dipole(count: int, seed: int) -> Case:
    """Two opposite vortices that swim through still fluid. Each holds what stays within 2."""
    rng = np.random.default_rng(seed)

    def offsets(time: float, points: np.ndarray) -> np.ndarray:
        return points - np.array([[[0.25 * time, 0.7]], [[0.25 * time, -0.7]]])

    def velocity(time: float, points: np.ndarray) -> np.ndarray:
        x, y = np.moveaxis(offsets(time, points), -1, 0)
        spin = np.array([[0.38], [-0.38]]) / (x * x + y * y + 0.15)
        return swirl(spin, x, y)

    start = rng.uniform((-3, -3), (9, 3), (count, 2))
    positions = diffused(velocity, start, 0.02, 2000, 1e-5, rng)[:, ::20]
    path = np.array([offsets(0.4 * step, positions[:, step]) for step in range(101)])
    sides = np.array([positions[:, 0, 1] > 0, positions[:, 0, 1] < 0])
    return Case(sd.Trajectories(positions), sides & (np.linalg.norm(path, axis=-1) < 2).all(axis=0))


def lorenz(count: int, seed: int) -> Case:
    """Points on Lorenz's attractor, which mixes."""
    rng = np.random.default_rng(seed)

    def velocity(time: float, points: np.ndarray) -> np.ndarray:
        x, y, z = points.T
        return np.column_stack([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])

    path = diffused(velocity, rng.normal(0, 10, (count, 3)), 0.01, 4000, 0.0, rng)
    return Case(sd.Trajectories(path[:, 2000::20]), np.empty((0, count), bool))


def lone_drifters(count: int, seed: int) -> Case:
    """Drifters that spread from a patch of ocean, each with a wandering velocity of its own."""
    rng = np.random.default_rng(seed)
    velocities = [rng.normal(0, 0.1, (count, 2))]
    for _ in range(90):
        velocities.append(0.8 * velocities[-1] + rng.normal(0, 0.06, (count, 2)))
    degrees = rng.uniform((-45, 25), (-35, 35), (count, 2)) + np.cumsum(velocities, axis=0)
    tracks = sd.Trajectories(degrees.swapaxes(0, 1), geometry=sd.Sphere())
    return Case(tracks, np.empty((0, count), bool))
