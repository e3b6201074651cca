"""Control envelopes with proof certificates, and their safety filter."""

import importlib
from typing import TYPE_CHECKING

from ._certificate import Certificate, Zonotope
from ._compare import Comparison, compare
from ._errors import (
    EndedError,
    FileError,
    InputError,
    MismatchError,
    NotProvedError,
    OutsideError,
    ProblemWarning,
    RoundedWarning,
    ZonocertError,
)
from ._linear import linear
from ._look_ahead import LookAhead
from ._native import VERSION
from ._obtain import certify, load
from ._problem import example, save_problem

__version__ = VERSION

__all__ = [
    "Certificate",
    "Comparison",
    "EndedError",
    "FileError",
    "InputError",
    "LookAhead",
    "MismatchError",
    "NotProvedError",
    "OutsideError",
    "ProblemWarning",
    "RoundedWarning",
    "ZonocertError",
    "Zonotope",
    "certify",
    "compare",
    "example",
    "linear",
    "load",
    "save_problem",
]

if TYPE_CHECKING:
    from . import gym as gym
else:

    def __getattr__(name: str) -> object:
        """`zonocert.gym` is imported at its first use, since Gymnasium is optional."""
        if name == "gym":
            return importlib.import_module(".gym", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
