"""Linear plants, from matrices or a state-space object."""

import re
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import matrix
from ._errors import InputError
from ._toml import name_of

Variables = Mapping[Any, Any] | Sequence[Any] | NDArray[Any]
Array = NDArray[np.float64]


def linear(
    A: Any,
    B: ArrayLike | None = None,
    *,
    period: Any = None,
    discrete: bool = False,
    states: Variables,
    inputs: Variables = (),
    disturbances: Variables = (),
    E: ArrayLike | None = None,
) -> dict[str, Any]:
    """The problem for `x' = A x + B u + E w`, or with `discrete` for the next sample `A x + B u + E w`.

    `A` may be a python-control or SciPy `StateSpace`, which then gives `B`, and if it is discrete its period.
    `states`, `inputs` and `disturbances` map names to bounds, or just list the bounds. Without `E`, the disturbances
    take the last columns of `B` if it has some to spare, and otherwise there is one for each state.

    The result is a dict, to which more keys may be added, such as `constraints` or `initial`.
    """
    system = A if hasattr(A, "dt") else None
    if system is not None:
        A, B = _matrices(system, B)
        period, discrete = _timing(system, period, discrete)
    if period is None and not discrete:
        raise InputError("period: a plant in continuous time needs the time between samples")

    x = _named(states, "states", "x", getattr(system, "state_labels", None))
    u = _named(inputs, "inputs", "u", getattr(system, "input_labels", None))
    w = _named(disturbances, "disturbances", "w", None)
    names = [*x, *u, *w]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two variables are named `{name}`")
    slopes = np.hstack([_shaped(A, "A", len(x), len(x), "states"), _drives(B, E, len(x), len(u), len(w))])
    if system is not None:
        slopes = _by_label(slopes, system, list(x), [*u, *w])

    problem = {
        "period": period,
        "states": x,
        "inputs": u,
        "disturbances": w,
        "update" if discrete else "dynamics": {name: _sum(row, names) for name, row in zip(x, slopes, strict=True)},
    }
    return {key: value for key, value in problem.items() if value is not None and not _is_empty(value)}


def _is_empty(value: object) -> bool:
    return isinstance(value, dict) and not value


def _matrices(system: Any, B: ArrayLike | None) -> tuple[Any, Any]:
    if not (hasattr(system, "A") and hasattr(system, "B")):
        raise InputError(f"A: a {type(system).__name__} has no states to bound; convert it to a StateSpace first")
    if B is not None:
        raise InputError("B: the StateSpace has one already")
    return system.A, system.B


def _timing(system: Any, period: Any, discrete: bool) -> tuple[Any, bool]:
    """`dt` is 0 for continuous time and `True` for an unknown period. `None` leaves it open, except in SciPy."""
    if system.dt is None and hasattr(system, "state_labels"):
        return period, discrete
    if not system.dt:
        if discrete:
            raise InputError("discrete: the StateSpace is in continuous time")
        return period, False
    if system.dt is True or period is None:
        return (period if system.dt is True else system.dt), True
    if isinstance(period, str) or not np.isclose(float(period), system.dt, rtol=1e-9, atol=0):
        raise InputError(f"period: the StateSpace has the period {system.dt}; found {period!r}")
    return period, True


def _named(variables: Variables, section: str, letter: str, labels: list[str] | None) -> dict[str, Any]:
    """A list of bounds takes the system's own labels, or else the names `x1`, `x2` and so on."""
    if isinstance(variables, Mapping):
        return {name_of(key): bounds for key, bounds in variables.items()}
    if not isinstance(variables, list | tuple | np.ndarray):
        raise InputError(f"{section}: expected a dict or a list of bounds; found {reprlib.repr(variables)}")
    if any(np.isscalar(bounds) and bounds != "angle" for bounds in variables):
        raise InputError(f"{section}: expected [low, high] for each variable; found {reprlib.repr(variables)}")
    if labels is None or len(labels) < len(variables) or not all(re.fullmatch(r"[^\W\d]\w*", own) for own in labels):
        labels = [f"{letter}{k + 1}" for k in range(len(variables))]
    return dict(zip(labels, variables, strict=False))


def _shaped(value: ArrayLike, name: str, rows: int, columns: int, kind: str) -> Array:
    array = matrix(value, name)
    # A float32 stands for its own shortest decimal, as it does in a dict.
    if getattr(value, "dtype", None) == np.float32:
        array = np.asarray(value).astype(str).astype(np.float64)
    if array.size == rows * columns and (array.size == 0 or (array.ndim < 2 and 1 in (rows, columns))):
        return array.reshape(rows, columns)
    if array.shape != (rows, columns):
        raise InputError(
            f"{name}: expected a row for each of {rows} states and a column for each of {columns} {kind};"
            f" found shape {array.shape}"
        )
    return array


def _drives(B: ArrayLike | None, E: ArrayLike | None, states: int, inputs: int, disturbances: int) -> Array:
    """`[B E]`."""
    if B is None and inputs:
        raise InputError("B: the inputs need a matrix")
    B = np.zeros((states, 0)) if B is None else B
    if E is None and disturbances and matrix(B, "B").size == states * (inputs + disturbances):
        return _shaped(B, "B", states, inputs + disturbances, "inputs and disturbances")
    if E is None and disturbances not in (0, states):
        raise InputError(f"E: it may be left out only with a disturbance for each of the {states} states")
    E = np.eye(states, disturbances) if E is None else E
    return np.hstack([_shaped(B, "B", states, inputs, "inputs"), _shaped(E, "E", states, disturbances, "disturbances")])


def _by_label(slopes: Array, system: Any, states: list[str], drives: list[str]) -> Array:
    """Names that the system has too mean the same variables, in whatever order they are given."""
    rows = _places(states, getattr(system, "state_labels", []), "states")
    columns = _places(drives, getattr(system, "input_labels", []), "inputs")
    return slopes[np.ix_(rows, rows + [len(rows) + column for column in columns])]


def _places(names: list[str], labels: list[str], section: str) -> list[int]:
    labels = [*labels, *names[len(labels) :]]
    if sorted(labels) == sorted(names):
        return [labels.index(name) for name in names]
    for place, name in enumerate(names):
        if name in labels and labels[place] != name:
            raise InputError(f"{section}: `{name}` has another place in the StateSpace, whose order is {labels}")
    return list(range(len(names)))


def _sum(factors: Array, names: list[str]) -> str:
    text = ""
    for factor, name in zip(factors.tolist(), names, strict=True):
        if factor != 0:
            term = name if abs(factor) == 1 else f"{repr(abs(factor)).removesuffix('.0')}*{name}"
            text += f" {'-' if factor < 0 else '+'} {term}" if text else f"{'-' if factor < 0 else ''}{term}"
    return text or "0"
