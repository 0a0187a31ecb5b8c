"""Array types, and the checks that user input passes at the border."""

from __future__ import annotations

import math
import numbers
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make ``array`` read-only, in place."""
    array.flags.writeable = False
    return array


def scattered(count: int, most: int) -> Ints:
    """At most ``most`` of the numbers below ``count``, rising, from all over the range.

    Every n-th row would not do: of hourly fixes, every 24th shows only midnights.
    """
    if count <= most:
        return np.arange(count)
    edges = np.arange(most + 1) * count // most
    return np.random.default_rng(0).integers(edges[:-1], edges[1:])


def as_floats(values: Any, name: str) -> Floats:
    """Real numbers as float64, with masked entries as NaN. May share memory with ``values``."""
    try:
        array = np.asanyarray(values)
        if array.dtype.kind not in "fiubO":
            raise TypeError(f"they are of type {array.dtype}")
        if isinstance(array, np.ma.MaskedArray):
            return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))
        return np.asarray(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular array of real numbers: {error}") from None


def as_number(value: Any, name: str) -> float:
    """A finite real number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def as_count(value: Any, name: str, least: int = 1) -> int:
    """A whole number that is at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def as_indices(values: Any, size: int, name: str) -> Ints:
    """Positions from 0 to ``size`` - 1, given as one number, several, a slice or a mask."""
    if isinstance(values, slice):
        return np.arange(size, dtype=np.int64)[values]
    try:
        array = np.atleast_1d(sorted(values) if isinstance(values, set | frozenset) else values)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a flat list of whole numbers.") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat list, but has shape {array.shape}.")
    if array.dtype.kind == "b":
        if len(array) != size:
            raise InputError(f"{name} is a mask of length {len(array)}, but needs length {size}.")
        return np.flatnonzero(array).astype(np.int64)
    if array.size and array.dtype.kind not in "iu":
        raise InputError(
            f"{name} must be whole numbers from 0 to {size - 1} (positions, not ids), "
            f"but holds {array[:1].tolist()[0]!r}."
        )
    outside = array[(array < 0) | (array >= size)] if array.size else array
    if outside.size:
        raise InputError(f"{name} holds {outside[0]}, which is out of range: use 0 to {size - 1}.")
    return array.astype(np.int64)


def as_index(value: Any, size: int, name: str) -> int:
    """One position from 0 to ``size`` - 1."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be one whole number from 0 to {size - 1}, not {value!r}.")
    return int(as_indices(value, size, name)[0])


def as_choice(value: Any, choices: tuple[str, ...], name: str) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value
