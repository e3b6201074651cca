"""A checked certificate, and the questions that it answers."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native
from ._arguments import Path, vector
from ._errors import InputError, OutsideError, RoundedWarning

Array = NDArray[np.float64]
Bounds = dict[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Zonotope:
    """The points `center + generators @ factors` with every factor in [-1, 1]. Rows are states, then inputs."""

    center: Array
    generators: Array


class Certificate:
    """An envelope whose proof the checker has accepted. `certify` and `load` give one."""

    def __init__(self, checked: _native.Certificate) -> None:
        if not isinstance(checked, _native.Certificate):
            raise InputError("a certificate comes from zonocert.certify or zonocert.load")
        self._checked = checked

    def filter(self, x: ArrayLike, u: ArrayLike) -> Array:
        """The allowed inputs nearest to `u` at the state `x`. An allowed `u` comes back unchanged.

        Distance is Euclidean, with each input divided by the width of its bounds. Raises `OutsideError` if `x` is
        outside the envelope. Warns with `RoundedWarning` if the envelope is too thin to hold a double there.
        """
        state = vector(x, "x")
        answer = self._checked.nearest(state, vector(u, "u"))
        if answer is None:
            raise OutsideError(f"outside: the envelope allows no inputs at the state {state}")
        inputs, rounded = answer
        if rounded:
            message = "the envelope has no width here: these inputs are rounded, and not proved to be allowed"
            warnings.warn(message, RoundedWarning, stacklevel=2)
        return np.array(inputs, dtype=np.float64)

    def contains(self, x: ArrayLike) -> bool:
        """Whether the envelope allows any inputs at the state `x`."""
        return self._checked.contains(vector(x, "x"))

    def allowed(self, x: ArrayLike) -> dict[str, Array]:
        """For each input, the values that it may take at the state `x`, as rows `[low, high]` in increasing order.

        With several inputs, each value is allowed together with some values of the others.
        """
        state = vector(x, "x")
        return {
            name: np.array(self._checked.allowed(state, index), dtype=np.float64).reshape(-1, 2)
            for index, name in enumerate(self.inputs)
        }

    def save(self, path: Path) -> None:
        """Writes the bytes that were checked. If that fails, an existing file is left as it was."""
        self._checked.save(_arguments.path(path, "path"))

    @property
    def zonotopes(self) -> list[Zonotope]:
        """The pieces of the envelope, rounded to doubles. Each call makes a fresh copy."""
        return [
            Zonotope(np.array(center), np.array(generators).reshape(-1, len(center)).T)
            for center, generators in self._checked.zonotopes()
        ]

    @property
    def states(self) -> Bounds:
        """Each state's name and bounds, in order."""
        return dict(self._checked.variables()[0])

    @property
    def inputs(self) -> Bounds:
        """Each input's name and bounds, in order."""
        return dict(self._checked.variables()[1])

    @property
    def disturbances(self) -> Bounds:
        """Each disturbance's name and bounds, in order."""
        return dict(self._checked.variables()[2])

    @property
    def home(self) -> Array:
        """A state to start from: the centre of the initial box, or else of the largest piece."""
        return np.array(self._checked.home())

    @property
    def name(self) -> str:
        """The problem's label. It is no part of the claim."""
        return self._checked.name()

    @property
    def period(self) -> float:
        """The time between samples."""
        return self._checked.period()

    @property
    def hash(self) -> str:
        """The SHA-256 that `zonocert-check` prints."""
        return self._checked.hash()

    def __str__(self) -> str:
        return self._checked.claim()

    def __repr__(self) -> str:
        return f"<zonocert.Certificate {self.name!r} {self.hash[:12]}>"

    def __reduce__(self) -> tuple[Callable[[bytes], "Certificate"], tuple[bytes]]:
        return _unpickle, (self._checked.contents(),)


def _unpickle(contents: bytes) -> Certificate:
    return Certificate(_native.load(contents))
