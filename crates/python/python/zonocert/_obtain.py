"""The two ways to a certificate. Both end in the checker."""

from collections.abc import Mapping
from typing import Any

from . import _arguments, _native
from ._arguments import Path
from ._certificate import Certificate
from ._problem import to_toml


def certify(
    problem: Path | Mapping[str, Any],
    *,
    pieces: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Certificate:
    """Finds an envelope, and checks its proof.

    `problem` is the path of a problem file, or a dict with the same keys. `pieces` is the most pieces to use. After
    `time_limit` seconds the search settles for its best so far. The result is the same for any number of `threads`.

    Raises `NotProvedError` if no envelope is found, and `InputError` if the problem is malformed.
    """
    source = to_toml(problem) if isinstance(problem, Mapping) else _arguments.path(problem, "problem")
    limits = _arguments.count(pieces, "pieces"), _arguments.seconds(time_limit, "time_limit")
    return Certificate(_native.certify(source, *limits, _arguments.count(threads, "threads")))


def load(path: Path) -> Certificate:
    """Reads a certificate, and checks its proof.

    Raises `NotProvedError` if a step of the proof fails, and `InputError` if the file is unreadable or damaged.
    """
    return Certificate(_native.load(_arguments.path(path, "path")))
