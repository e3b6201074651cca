"""Callers' arguments, in the plain types that the native module takes."""

import math
import numbers
import os
import reprlib
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError

Path = str | os.PathLike[str]

# Larger counts mean the same, and this one fits every platform's integers.
_MOST = 2**31 - 1


def path(value: Path, name: str) -> str:
    try:
        return os.fsdecode(value)
    except TypeError:
        raise InputError(f"{name}: expected a path; found {reprlib.repr(value)}") from None


def count(value: int | None, name: str) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"{name}: expected a whole number, 1 or more; found {reprlib.repr(value)}")
    return min(int(value), _MOST)


def positive(value: object, name: str) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name}: expected a positive number; found {reprlib.repr(value)}")
    return float(value)


def vector(value: ArrayLike, name: str) -> list[float]:
    """A number, a sequence, a row or a column. Text and complex numbers are refused, though NumPy would cast them."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO":
            raise TypeError
        entries = [float(entry) for entry in array.ravel().tolist()]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: expected a vector of real numbers; found {reprlib.repr(value)}") from None
    if array.ndim > 1 and array.size not in array.shape:
        raise InputError(f"{name}: expected one vector; found an array of shape {array.shape}")
    return entries


def matrix(value: ArrayLike, name: str) -> NDArray[np.float64]:
    """An array of finite real numbers, of any shape."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: expected an array of real numbers; found {reprlib.repr(value)}") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name}: expected finite numbers; found {array[~np.isfinite(array)][0]}")
    return array


def tolerating(model: _native.Model, tolerance: Mapping[str, float] | None) -> _native.Model:
    if tolerance is None:
        return model
    if not isinstance(tolerance, Mapping):
        raise InputError(f"tolerance: expected a dict from names to numbers; found {reprlib.repr(tolerance)}")
    for name, error in tolerance.items():
        if isinstance(error, bool) or not isinstance(error, numbers.Real):
            raise InputError(f"tolerance: {name}: expected a number; found {reprlib.repr(error)}")
        model = model.tolerating(str(name), float(error))
    return model
