"""How far a set reaches: to every trajectory that never leaves it."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Ints, Mask
from .neighbours import Links, Neighbours, in_batches

# A trajectory stays with a set if it has a member among its neighbours this often. One on the
# very edge misses a few times by chance. From 0.7 to 0.8 the Bickley jet scores alike.
_STAYING = 0.75
# One known to keep its distance needs fewer: on a sparse outer orbit, members are rarely near.
_STAYING_IF_BOUND = 0.35
# Two that ride the border between vortices may stay neighbours, but their distance varies more.
_RIGID = 1.25


def grow(labels: Ints, free: Mask, neighbours: Neighbours, bound: Mask | bool = False) -> Ints:
    """Add to the sets, layer by layer, each ``free`` trajectory that stays with one.

    ``bound`` marks those that are known to keep their distance from the centre of a set.
    """
    labels = labels.copy()
    needed = np.where(free & bound, _STAYING_IF_BOUND, _STAYING)
    joined = np.flatnonzero(labels >= 0)
    while len(joined):
        # Links are nearly mutual, so only those next to a new member can have gained.
        waiting = np.flatnonzero(neighbours.linked_from(joined) & free & (labels < 0))
        labels[waiting] = _sets_stayed_with(labels, waiting, needed, neighbours)
        joined = waiting[labels[waiting] >= 0]
    return labels


def without_leavers(labels: Ints, suspects: Mask, neighbours: Neighbours) -> Ints:
    """Drop the ``suspects`` that do not stay with their set, such as a jet that passes it."""
    rows = np.flatnonzero(suspects)
    labels = labels.copy()
    needed = np.full(len(labels), _STAYING)
    labels[rows[_sets_stayed_with(labels, rows, needed, neighbours) != labels[rows]]] = -1
    return labels


def inseparable(labels: Ints, neighbours: Neighbours) -> tuple[int, int] | None:
    """Two sets, lower label first, of which two members stay neighbours at one distance.

    In a rigid vortex neighbours never change, so a chance gap in the cloud splits its peak.
    """
    # The members of a small set need neighbours from outside it, however far away.
    is_large = np.bincount(labels + 1)[labels + 1] >= 2 * neighbours.table.shape[2]
    padded = np.append(np.where(is_large, labels, -1), -1).astype(np.int32)
    found: list[tuple[int, int]] = []
    for rows, links in neighbours.batches(np.flatnonzero(padded >= 0)):
        row, link = np.nonzero(padded.take(links) > padded[rows, None])
        pairs, counts = np.unique(rows[row] * len(labels) + links[row, link], return_counts=True)
        ends = np.array(np.divmod(pairs[counts >= _STAYING * len(neighbours.times)], len(labels)))
        gaps = neighbours.gaps(*(neighbours.points(end, neighbours.times) for end in ends))
        rigid = np.fmax.reduce(gaps, axis=1) <= _RIGID * np.fmin.reduce(gaps, axis=1)
        found += map(tuple, labels[ends[:, rigid]].T.tolist())
    return min(found, default=None)


def coherence(members: Mask, neighbours: Neighbours) -> float:
    """The share of the members' links that stay among them, from chance (0) to all that can (1)."""
    rows = np.flatnonzero(members)
    share = neighbours.share_in(members, rows).mean()
    chance = (len(rows) - 1) / max(len(members) - 1, 1)
    best = min((len(rows) - 1) / neighbours.table.shape[2], 1.0)
    return float(np.clip((share - chance) / (best - chance), 0, 1)) if best > chance else 0.0


def _sets_stayed_with(labels: Ints, rows: Ints, needed: Floats, neighbours: Neighbours) -> Links:
    padded = np.append(labels, -1).astype(np.int32)
    found = [np.empty(0, np.int32)]
    for batch in in_batches(rows, neighbours.table[0].size):
        links = np.moveaxis(neighbours.table[batch], 2, 0)
        by_rank = padded.take(links)
        nearest = by_rank[-1]
        for nearer in by_rank[-2::-1]:
            nearest = np.where(nearer >= 0, nearer, nearest)
        # A set that is the nearest at most times is the median of the nearest sets.
        middle = -1 - np.count_nonzero(nearest >= 0, axis=1) // 2
        usual = np.sort(nearest, axis=1)[np.arange(len(batch)), middle]
        stays = (by_rank == usual[:, None]).any(axis=0).sum(axis=1)
        found.append(np.where(stays >= needed[batch] * (links[0] >= 0).sum(axis=1), usual, -1))
    return np.concatenate(found)
