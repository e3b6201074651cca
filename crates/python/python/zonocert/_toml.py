"""A dict as the text of a problem file, so that one reader decides what both mean."""

import json
import reprlib
import sys
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._errors import InputError

# No problem nests this deep, and a list that holds itself must not be followed for ever.
_DEPTH = 8


def to_toml(problem: Mapping[Any, Any]) -> bytes:
    if not isinstance(problem, Mapping):
        raise InputError(f"problem: expected a dict; found {reprlib.repr(problem)}")
    sections = {key: value for key, value in problem.items() if isinstance(value, Mapping)}
    lines = [_entry(key, value, str(key), _DEPTH) for key, value in problem.items() if key not in sections]
    for section, entries in sections.items():
        lines += ["", f"[{_key(section)}]"]
        lines += [_entry(key, value, f"{section}.{key}", _DEPTH) for key, value in entries.items()]
    return ("\n".join(lines).lstrip("\n") + "\n").encode(errors="surrogatepass")


def is_symbolic(value: object) -> bool:
    """Whether it comes from SymPy. If that has not been imported, nothing does."""
    return any(isinstance(value, getattr(sys.modules.get("sympy"), kind, ())) for kind in ("Basic", "MatrixBase"))


def name_of(key: object) -> str:
    if is_symbolic(key):
        from ._sympy import name

        return name(key, "problem")
    if not isinstance(key, str):
        raise InputError(f"problem: expected a string as a key; found {reprlib.repr(key)}")
    return key


def _entry(key: object, value: object, place: str, depth: int) -> str:
    return f"{_key(key)} = {_value(value, place, depth)}"


def _key(key: object) -> str:
    name = name_of(key)
    return name if name.isascii() and name.isidentifier() else _string(name)


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007F")


def _value(value: object, place: str, depth: int) -> str:
    if is_symbolic(value):
        from ._sympy import plain

        value = plain(value, f"problem: {place}")
    match value:
        case str():
            return _string(value)
        case bool():
            pass
        case int() | float() | np.integer() | np.floating():
            return str(value)
        case Decimal():
            return str(value if value.is_finite() else float("nan" if value.is_nan() else value))
        case Fraction():
            return _string(str(value))
        case np.ndarray() if value.ndim == 0 and depth > 0:
            return _value(value[()], place, depth - 1)
        case list() | tuple() | range() | np.ndarray() if depth > 0:
            return "[" + ", ".join(_value(entry, place, depth - 1) for entry in value) + "]"
        case Mapping() if depth > 0:
            return "{ " + ", ".join(_entry(*entry, place, depth - 1) for entry in value.items()) + " }"
    raise InputError(f"problem: {place}: expected a number, a string or a list of them; found {reprlib.repr(value)}")
