"""A checked certificate, and the questions that it answers."""

import base64
import html
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._answers import Array, inputs_of
from ._arguments import Path, vector
from ._errors import InputError
from ._look_ahead import LookAhead

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bounds = dict[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Zonotope:
    """The points `center + generators @ factors` with every factor in [-1, 1]. Rows are states, then inputs."""

    center: Array
    generators: Array


class Certificate:
    """An envelope whose proof the checker has accepted. `certify` and `load` give one."""

    def __init__(self, checked: _native.Certificate, repair: str | None = None) -> None:
        if not isinstance(checked, _native.Certificate):
            raise InputError("a certificate comes from zonocert.certify or zonocert.load")
        self._checked = checked
        self._repair = repair

    def filter(self, x: ArrayLike, u: ArrayLike) -> Array:
        """The allowed inputs nearest to `u` at the state `x`. An allowed `u` comes back unchanged.

        Distance is Euclidean, with each input divided by the width of its bounds. Raises `OutsideError` if `x` is
        outside the envelope, and its subclass `EndedError` if the problem's `until` holds there too. Warns with
        `RoundedWarning` if the envelope is too thin to hold a double there.
        """
        state = vector(x, "x")
        return inputs_of(self._checked.nearest(state, vector(u, "u")), state, "the envelope allows no inputs at")

    def look_ahead(self, periods: int, deadline: float | None = None) -> LookAhead:
        """A filter for one plant that allows more, by proving ways back into the envelope of up to `periods` periods.

        With a `deadline`, in seconds, each call returns by then. Without one the effort is counted, and answers repeat.
        """
        return LookAhead(self, periods, deadline)

    def recover(self, x: ArrayLike) -> Array:
        """A best effort at inputs that lead back from a state `x` outside the envelope. They carry no proof."""
        return np.array(self._checked.recover(vector(x, "x")), dtype=np.float64)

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

    @overload
    def export(self, format: Literal["mat"]) -> bytes: ...

    @overload
    def export(self, format: Literal["json", "problem", "kyx", "smt2", "c"]) -> str: ...

    def export(self, format: str) -> str | bytes:
        """What `zonocert export --format` writes: bytes for `"mat"`, and otherwise text."""
        contents = self._checked.export(str(format))
        return contents if format == "mat" else contents.decode()

    def export_c(self, prefix: str) -> str:
        """`export("c")`, with functions named `PREFIX_filter` and `PREFIX_recover`."""
        return self._checked.export_c(str(prefix))

    def plot(self, x: str | None = None, y: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draws the envelope and the safe set, projected on two states or inputs, and returns the axes.

        Without `x` and `y` it takes those of the report's picture, and without `ax` it makes a new figure.
        """
        from ._plot import draw

        names = [*self.states, *self.inputs]
        across, up = (name or next((own for own in names if own not in (x, y)), names[0]) for name in (x, y))
        return draw(self._checked.shapes(None if x is None and y is None else (str(across), str(up))), ax)

    @property
    def zonotopes(self) -> list[Zonotope]:
        """The pieces of the envelope, rounded to doubles. Each call makes a fresh copy."""
        return [
            Zonotope(np.array(center), np.array(generators).reshape(-1, len(center)).T)
            for center, generators in self._checked.zonotopes()
        ]

    @property
    def states(self) -> Bounds:
        """Each state's name and bounds, in order. A bound may be infinite, and both are for an angle."""
        return {name: bounds for name, bounds, _, _ in self._checked.variables()[0]}

    @property
    def inputs(self) -> Bounds:
        """Each input's name and bounds, in order."""
        return {name: bounds for name, bounds, _, _ in self._checked.variables()[1]}

    @property
    def disturbances(self) -> Bounds:
        """Each disturbance's name and bounds, in order."""
        return {name: bounds for name, bounds, _, _ in self._checked.variables()[2]}

    @property
    def angles(self) -> list[str]:
        """The names of the states that wrap round after a whole turn."""
        return [name for name, _, is_angle, _ in self._checked.variables()[0] if is_angle]

    @property
    def values(self) -> dict[str, list[float]]:
        """For each input with listed values, those in increasing order."""
        return {name: values for name, _, _, values in self._checked.variables()[1] if values is not None}

    @property
    def repair(self) -> str | None:
        """If `certify` repaired a given envelope to get this one: why, and how far its points moved."""
        return self._repair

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

    def _repr_html_(self) -> str:
        """The claim and the picture, for a notebook. As an image, the picture shares no ids with the page."""
        picture = base64.b64encode(self._checked.picture().encode()).decode()
        image = f'<img alt="The envelope and the safe set" src="data:image/svg+xml;base64,{picture}">'
        return f"<pre>{html.escape(str(self))}</pre>\n{image}"

    def __deepcopy__(self, memo: object) -> "Certificate":
        """It never changes, so a copy need not be checked again."""
        return self

    def __reduce__(self) -> tuple[Callable[..., "Certificate"], tuple[bytes, str | None]]:
        return _unpickle, (self._checked.contents(), self._repair)


def _unpickle(contents: bytes, repair: str | None = None) -> Certificate:
    return Certificate(_native.load(contents), repair)
