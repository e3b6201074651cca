"""The filter that looks ahead."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _arguments
from ._answers import Array, inputs_of
from ._arguments import vector
from ._errors import InputError

if TYPE_CHECKING:
    from ._certificate import Certificate


class LookAhead:
    """A filter that proves new ways back into the envelope. `Certificate.look_ahead` gives one.

    It keeps the last such way to fall back on, so each plant needs its own. A copy, or a pickled one, keeps that way too.
    """

    def __init__(self, certificate: "Certificate", periods: int, deadline: float | None = None) -> None:
        count = _arguments.count(periods, "periods")
        if count is None:
            raise InputError("periods: expected a whole number, 1 or more; found None")
        self._made_from = (certificate, count, _arguments.positive(deadline, "deadline"))
        self._native = certificate._checked.look_ahead(*self._made_from[1:])

    def filter(self, x: ArrayLike, u: ArrayLike) -> Array:
        """The inputs nearest to `u` that can be proved safe at the state `x`.

        It is otherwise like `Certificate.filter`. `OutsideError` means that no way back was found, and cannot come once the
        last answer has been applied to a plant that does what the problem says.
        """
        state = vector(x, "x")
        reply = self._native.nearest(state, vector(u, "u"))
        return inputs_of(reply, state, "no way back into the envelope was found from")

    def __repr__(self) -> str:
        certificate, periods, _ = self._made_from
        return f"<zonocert.LookAhead {certificate.name!r}, {periods} periods>"

    def __reduce__(self) -> tuple[type["LookAhead"], tuple["Certificate", int, float | None], bytes | None]:
        return LookAhead, self._made_from, self._native.kept()

    def __setstate__(self, kept: bytes) -> None:
        self._native.take_over(kept)
