"""Flows that are harder than the paper's. The method was developed with them in view."""

from __future__ import annotations

import numpy as np

import semidist as sd
from cases import Case

TURN = 2 * np.pi


def stirred_vortex(count: int, seed: int, stir: float = 0.02) -> Case:
    """A Gaussian vortex on a torus, whose outer orbits waves tear off.

    It holds what always stays within 2.2 of its centre.
    """
    phases = np.random.default_rng([seed, 5]).uniform(0, TURN, 2)

    def velocity(time: float, points: np.ndarray) -> np.ndarray:
        x, y = (points % 10 - 5).T
        spin = 3 * np.exp(-(x * x + y * y) / 1.7)
        u = np.sin(TURN * y / 10 + 0.9 * time + phases[0])
        v = np.sin(TURN * x / 10 - 0.6 * time + phases[1])
        return np.column_stack([0.3 + 10 * stir * u - spin * y, 0.1 + 10 * stir * v + spin * x])

    start = np.random.default_rng(seed).uniform(0, 10, (count, 2))
    tracks = sd.flows.advect(velocity, start, np.linspace(0, 30, 91), geometry=sd.Flat((10, 10)))
    return Case(tracks, (np.linalg.norm(tracks.positions - 5, axis=2) < 2.2).all(axis=1)[None])


def _cell_velocity(points: np.ndarray, sway: float = 0.0) -> np.ndarray:
    x, y = points[:, 0] + sway, points[:, 1]
    return np.column_stack([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)])


def _cells_never_left(tracks: sd.Trajectories) -> Case:
    cell = (tracks.positions % TURN // np.pi).astype(int) @ [1, 2]
    return Case(tracks, (cell == np.arange(4)[:, None, None]).all(axis=2))


def swaying_cells(count: int, seed: int) -> Case:
    """Four convection rolls on a torus that sway sideways. A roll holds what never leaves it."""
    start = np.random.default_rng(seed).uniform(0, TURN, (count, 2))
    tracks = sd.flows.advect(
        lambda time, points: _cell_velocity(points, 0.25 * np.sin(time)),
        start,
        np.linspace(0, 60, 101),
        geometry=sd.Flat((TURN, TURN)),
    )
    return _cells_never_left(tracks)


def diffusive_cells(count: int, seed: int, diffusivity: float = 0.001) -> Case:
    """Four steady rolls, between which the particles diffuse."""
    rng = np.random.default_rng(seed)
    step = 0.05
    points = [rng.uniform(0, TURN, (count, 2))]
    for _ in range(800):
        middle = points[-1] + step / 2 * _cell_velocity(points[-1])
        kick = rng.normal(0, np.sqrt(2 * diffusivity * step), (count, 2))
        points.append(points[-1] + step * _cell_velocity(middle) + kick)
    positions = np.stack(points[::10], axis=1) % TURN
    return _cells_never_left(sd.Trajectories(positions, geometry=sd.Flat((TURN, TURN))))


def plain_shear(count: int, seed: int) -> Case:
    """Layers that slide past each other in a channel. No layer is set off from the next."""
    start = np.random.default_rng(seed).random((count, 1, 2))
    positions = start + np.linspace(0, 6, 61)[:, None] * start[..., ::-1] * [1, 0]
    tracks = sd.Trajectories(positions % 1, geometry=sd.Flat((1, None)))
    return Case(tracks, np.empty((0, count), bool))
