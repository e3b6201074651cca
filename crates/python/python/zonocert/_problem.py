"""Problems, as files and as dicts with the same keys."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any

from . import _arguments, _native
from ._arguments import Path
from ._errors import ProblemWarning
from ._toml import to_toml

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Problem = Path | Mapping[Any, Any]


def pose(problem: Problem) -> _native.Problem:
    """Reads a problem, and passes its warnings on to whoever called the public function."""
    posed = _native.pose(to_toml(problem) if isinstance(problem, Mapping) else _arguments.path(problem, "problem"))
    for warning in posed.warnings():
        warnings.warn(warning, ProblemWarning, stacklevel=3)
    return posed


def example(name: str) -> dict[str, Any]:
    """One of the problems that `zonocert example` lists, as a dict that may be changed freely."""
    return {"name": name} | tomllib.loads(_native.example(str(name)))


def save_problem(problem: Mapping[Any, Any], path: Path) -> None:
    """Writes a dict as a problem file, whole or not at all. Raises `InputError` if it is malformed."""
    contents = to_toml(problem)
    pose(problem)
    _native.write(_arguments.path(path, "path"), contents)
