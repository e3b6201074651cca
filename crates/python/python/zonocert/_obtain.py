"""The two ways to a certificate. Both end in the checker."""

from . import _arguments, _native
from ._arguments import Path
from ._certificate import Certificate
from ._envelope import Envelope, source
from ._errors import InputError
from ._problem import Problem, pose
from ._progress import shown


def certify(
    problem: Problem,
    *,
    pieces: int | None = None,
    effort: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    envelope: Envelope | None = None,
    repair: bool = False,
    progress: bool | None = None,
) -> Certificate:
    """Finds an envelope or takes a given one, and checks its proof.

    `problem` is the path of a problem file, or a dict with the same keys. `pieces` is the most pieces to use, and
    `effort` multiplies the search's counted work. After `time_limit` seconds the search settles for its best so far.
    The result is the same for any number of `threads`.

    `envelope` is a file from another tool, a `Zonotope`, an array `[c G]`, or a list of the last two. Exactly that set
    is proved. With `repair`, one near it is proved if it is not, and the certificate's `repair` says what changed.

    `progress` shows a line that tells how far the work is. By default it is on in a notebook and on a terminal.

    Raises `NotProvedError` if no envelope is proved, and `InputError` if the problem is malformed.
    """
    limits: dict[str, float | None] = {
        "pieces": _arguments.count(pieces, "pieces"),
        "effort": _arguments.positive(effort, "effort"),
        "time_limit": _arguments.positive(time_limit, "time_limit"),
        "threads": _arguments.count(threads, "threads"),
    }
    if envelope is None and repair:
        raise InputError("repair: there is no `envelope` to repair")
    for name in ("pieces", "effort"):
        if envelope is not None and limits[name] is not None:
            raise InputError(f"{name}: it limits a search, and with `envelope` there is none")
    posed = pose(problem)
    with shown(progress) as show:
        if envelope is None:
            return Certificate(posed.search(limits, show))
        return Certificate(*posed.prove(source(envelope), bool(repair), limits, show))


def load(path: Path) -> Certificate:
    """Reads a certificate, and checks its proof.

    Raises `NotProvedError` if a step of the proof fails, and `InputError` if the file is unreadable or damaged.
    """
    return Certificate(_native.load(_arguments.path(path, "path")))
