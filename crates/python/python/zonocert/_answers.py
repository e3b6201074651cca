"""A filter's answer, as inputs or as an exception."""

import warnings

import numpy as np
from numpy.typing import NDArray

from ._errors import EndedError, OutsideError, RoundedWarning

Array = NDArray[np.float64]
# The status, the inputs, and whether they are only the rounding of allowed ones.
Reply = tuple[str, list[float], bool]


def inputs_of(reply: Reply, state: list[float], outside: str) -> Array:
    """`outside` is what to say before a state that has no inputs."""
    status, inputs, rounded = reply
    if status == "ended":
        raise EndedError(f"ended: `until` holds at the state {state}, and the envelope allows no inputs there")
    if status == "outside":
        raise OutsideError(f"outside: {outside} the state {state}")
    if rounded:
        message = "the envelope has no width here: these inputs are rounded, and not proved to be allowed"
        warnings.warn(message, RoundedWarning, stacklevel=3)
    return np.array(inputs, dtype=np.float64)
