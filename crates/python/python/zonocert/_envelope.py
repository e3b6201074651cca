"""A given envelope, as the contents of a file, so that one reader decides what both mean."""

import os
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments
from ._arguments import Path, matrix
from ._certificate import Zonotope
from ._errors import InputError

Envelope = Path | Zonotope | ArrayLike | Sequence[Zonotope | ArrayLike]


def source(envelope: Envelope) -> str | bytes:
    """A path as it is, and anything else as zonocert's JSON."""
    if isinstance(envelope, str | os.PathLike):
        return _arguments.path(envelope, "envelope")
    pieces = list(envelope) if isinstance(envelope, list | tuple | np.ndarray) and _is_union(envelope) else [envelope]
    return ('{"zonotopes": [\n' + ",\n".join(map(_piece, pieces)) + "\n]}").encode()


def _is_union(entries: Sequence[object] | np.ndarray) -> bool:
    """Whether the first entry is a whole piece, and not a row of one."""
    if isinstance(entries, np.ndarray):
        return entries.ndim > 2
    return not entries or isinstance(entries[0], Zonotope) or np.asarray(entries[0], dtype=object).ndim > 1


def _piece(piece: object) -> str:
    if isinstance(piece, Zonotope):
        center = matrix(piece.center, "envelope: center").ravel()
        generators = matrix(piece.generators, "envelope: generators")
        if generators.ndim != 2 or len(generators) != len(center):
            raise InputError(f"envelope: expected generators with {len(center)} rows; found shape {generators.shape}")
    else:
        joined = matrix(piece, "envelope")  # type: ignore[arg-type]
        if joined.ndim != 2 or joined.size == 0:
            raise InputError(f"envelope: expected a matrix [c G]; found shape {joined.shape}")
        center, generators = joined[:, 0], joined[:, 1:]
    rows = ", ".join(_exactly(row) for row in generators)
    return f'{{"center": {_exactly(center)}, "generators": [{rows}]}}'


def _exactly(row: np.ndarray) -> str:
    """A double stands for its exact value, as it does in a `.npz` file."""
    return "[" + ", ".join(str(Decimal(entry)) for entry in row.tolist()) + "]"
