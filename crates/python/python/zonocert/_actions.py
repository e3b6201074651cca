"""Gymnasium's actions as a certificate's inputs, and back."""

from __future__ import annotations

import itertools
import reprlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from gymnasium import spaces

from ._answers import Array, Reply
from ._arguments import vector
from ._certificate import Certificate
from ._errors import InputError, OutsideError

# The distances, as shares of the inputs' widths, within which to look for room around the filter's answer.
_RADII = (1e-4, 1e-2, 1.0)
# How far to go from that answer towards the middle of the room.
_SHARES = (1 / 256, 1 / 16, 1.0)

_Filter = Callable[[list[float], list[float]], Reply]


def actions_for(space: spaces.Space[Any], certificate: Certificate, proved: _Filter) -> ListedActions | RealActions:
    """`proved` answers from what the shield's filter has proved so far."""
    if isinstance(space, spaces.Box):
        return RealActions(space, certificate, proved)
    if isinstance(space, spaces.Discrete | spaces.MultiDiscrete | spaces.MultiBinary):
        return ListedActions(space, certificate)
    raise InputError(f"env: expected actions in a Box, Discrete, MultiDiscrete or MultiBinary; found {space}")


def _check_count(count: int, space: spaces.Space[Any], certificate: Certificate) -> None:
    if count != len(certificate.inputs):
        raise InputError(f"env: the actions {space} do not fit the certificate's inputs {list(certificate.inputs)}")


class ListedActions:
    """The `k`-th action is an input's `k`-th value."""

    def __init__(
        self, space: spaces.Discrete[Any] | spaces.MultiDiscrete | spaces.MultiBinary, certificate: Certificate
    ) -> None:
        self._space = space
        if isinstance(space, spaces.MultiBinary):
            counts = np.full(space.shape, 2)
        else:
            counts = np.asarray(space.n if isinstance(space, spaces.Discrete) else space.nvec)
        _check_count(counts.size, space, certificate)
        self._firsts: list[int] = np.broadcast_to(getattr(space, "start", 0), counts.shape).ravel().tolist()
        self._values = [certificate.values.get(name, []) for name in certificate.inputs]
        for name, values, count in zip(certificate.inputs, self._values, counts.ravel(), strict=True):
            if len(values) != count:
                raise InputError(f"env: actions in {space} need {count} listed values of `{name}`; found {len(values)}")

    def inputs(self, action: Any) -> list[float]:
        entries = np.ravel(action)
        numbers = vector(entries.astype(int) if entries.dtype == bool else entries, "action")
        places = [number - first for number, first in zip(numbers, self._firsts, strict=False)]
        if len(numbers) != len(self._values) or any(
            place not in range(len(values)) for place, values in zip(places, self._values, strict=True)
        ):
            raise InputError(f"action: expected one of {self._space}; found {reprlib.repr(action)}")
        return [values[int(place)] for place, values in zip(places, self._values, strict=True)]

    def action(self, state: list[float], wanted: list[float], answer: list[float], is_rounded: bool) -> Any:
        """A listed value need not be a double, so the filter's answer may be its rounding."""
        places = [
            first + np.abs(np.subtract(values, value)).argmin()
            for value, values, first in zip(answer, self._values, self._firsts, strict=True)
        ]
        return np.array(places, dtype=self._space.dtype).reshape(self._space.shape or ())[()]


class RealActions:
    """The entries of an action are the inputs. Its type may hold fewer numbers than the filter's doubles."""

    def __init__(self, space: spaces.Box, certificate: Certificate, proved: _Filter) -> None:
        self._proved = proved
        self._space = space
        self._certificate = certificate
        _check_count(space.low.size, space, certificate)
        low, high = np.array(list(certificate.inputs.values())).reshape(-1, 2).T
        self._widths = np.where(np.isfinite(high - low), high - low, 1.0)
        # An environment may clip an action to its space, and would then apply another input than the filter allowed.
        is_beyond = (self._cast(low) < space.low.ravel()) | (self._cast(high) > space.high.ravel())
        for name in itertools.compress(certificate.inputs, is_beyond):
            raise InputError(f"env: the bounds {certificate.inputs[name]} of `{name}` go beyond the actions {space}")

    def inputs(self, action: Any) -> list[float]:
        """What the environment would get, in its own type."""
        numbers = np.array(vector(np.ravel(action), "action"))
        if numbers.size != self._widths.size or not np.isfinite(numbers).all():
            raise InputError(f"action: expected finite numbers for {self._space}; found {reprlib.repr(action)}")
        cast = self._cast(numbers)
        return list(np.where(np.isfinite(cast), cast, numbers).tolist())

    def action(self, state: list[float], wanted: list[float], answer: list[float], is_rounded: bool) -> Any:
        """One near the filter's answer that the filter passes as it is, after the cast."""
        for candidate in self._candidates(state, np.array(wanted), np.array(answer)):
            cast = self._cast(candidate)
            inputs = cast.tolist()
            if (inputs == answer and not is_rounded) or self._passes(state, inputs):
                return cast.astype(self._space.dtype).reshape(self._space.shape)
        raise OutsideError(f"outside: no action of type {self._space.dtype} was found in the envelope at {state}")

    def _passes(self, state: list[float], inputs: list[float]) -> bool:
        status, _, is_rounded = self._proved(state, inputs)
        return status == "passed" and not is_rounded

    def _candidates(self, state: list[float], wanted: Array, answer: Array) -> Iterator[Array]:
        yield answer
        # The answer lies on the envelope's edge, and the wanted inputs beyond it.
        yield answer + np.sign(answer - wanted) * self._spacing(answer)
        # The mean of the nearest allowed inputs on all sides lies well inside, where the envelope is convex.
        for radius in _RADII:
            offsets = np.diag(radius * self._widths)
            around = [(answer + offset).tolist() for offset in (*offsets, *-offsets)]
            middle = np.mean([self._proved(state, own)[1] for own in around], axis=0)
            yield from (answer + share * (middle - answer) for share in _SHARES)
        # The nearest piece may be too thin here, and another not.
        for place, intervals in enumerate(self._certificate.allowed(state).values()):
            middles = intervals.mean(axis=1)
            for middle in middles[np.argsort(np.abs(middles - answer[place]))]:
                aim = np.where(np.arange(answer.size) == place, middle, answer)
                yield np.array(self._proved(state, aim.tolist())[1])

    def _cast(self, values: Array) -> Array:
        """The nearest numbers of the space's type, as doubles."""
        if not np.issubdtype(self._space.dtype, np.floating):
            return np.rint(values)
        with np.errstate(over="ignore"):
            return values.astype(self._space.dtype).astype(np.float64)

    def _spacing(self, values: Array) -> Array:
        if not np.issubdtype(self._space.dtype, np.floating):
            return np.full(values.shape, 0.5)
        return np.abs(np.spacing(values.astype(self._space.dtype))).astype(np.float64)
