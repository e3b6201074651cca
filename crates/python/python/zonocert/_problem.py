"""A dict as the text of a problem file, so that one reader decides what both mean."""

import json
import reprlib
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._errors import InputError

# No problem nests this deep, and a list that holds itself must not be followed for ever.
_DEPTH = 8


def to_toml(problem: Mapping[str, Any]) -> bytes:
    sections = {key: value for key, value in problem.items() if isinstance(value, Mapping)}
    lines = [_entry(key, value, str(key)) for key, value in problem.items() if key not in sections]
    for section, entries in sections.items():
        lines.append(f"[{_key(section)}]")
        lines += [_entry(key, value, f"{section}.{key}") for key, value in entries.items()]
    return "\n".join(lines).encode(errors="surrogatepass")


def _entry(key: object, value: object, place: str) -> str:
    return f"{_key(key)} = {_value(value, place, _DEPTH)}"


def _key(key: object) -> str:
    if not isinstance(key, str):
        raise InputError(f"problem: expected a string as a key; found {reprlib.repr(key)}")
    return key if key.isascii() and key.isidentifier() else _string(key)


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007F")


def _value(value: object, place: str, depth: int) -> str:
    match value:
        case str():
            return _string(value)
        case bool():
            pass
        case int() | float() | np.integer() | np.floating():
            return str(value)
        case Decimal() if value.is_finite():
            return str(value)
        case Fraction():
            return _string(str(value))
        case np.ndarray() if value.ndim == 0 and depth > 0:
            return _value(value[()], place, depth - 1)
        case list() | tuple() | np.ndarray() if depth > 0:
            return "[" + ", ".join(_value(entry, place, depth - 1) for entry in value) + "]"
    raise InputError(f"problem: {place}: expected a number, a string or a list of them; found {reprlib.repr(value)}")
