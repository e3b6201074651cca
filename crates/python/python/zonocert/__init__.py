"""Control envelopes with proof certificates, and their safety filter."""

from ._certificate import Certificate, Zonotope
from ._errors import FileError, InputError, NotProvedError, OutsideError, RoundedWarning, ZonocertError
from ._native import VERSION
from ._obtain import certify, load

__version__ = VERSION

__all__ = [
    "Certificate",
    "FileError",
    "InputError",
    "NotProvedError",
    "OutsideError",
    "RoundedWarning",
    "ZonocertError",
    "Zonotope",
    "certify",
    "load",
]
