"""A log of a real plant against its model."""

import csv
import io
import os
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _arguments
from ._arguments import Path
from ._certificate import Bounds, Certificate
from ._errors import InputError
from ._problem import Problem, pose


@dataclass(frozen=True)
class Comparison:
    """How a log compares with a model. As a string it is what `zonocert compare` prints."""

    steps: int
    """The steps that were compared."""
    mismatches: int
    """Those of them that the model cannot take."""
    misses: Bounds
    """For each state that misses, how far below and above the model's reach it ends at most."""
    needed: Bounds | None
    """For each disturbance, bounds with which the model can take every step. `None` if none were found."""
    _text: str = field(repr=False)

    @property
    def agrees(self) -> bool:
        """Whether the model can take every step."""
        return self.mismatches == 0

    def __bool__(self) -> bool:
        return self.agrees

    def __str__(self) -> str:
        return self._text


def compare(
    problem: Problem | Certificate, log: Path | Mapping[str, Any], *, tolerance: Mapping[str, float] | None = None
) -> Comparison:
    """Tests whether each step of a log is one that the model can take, and finds the disturbance bounds that it needs.

    `log` is the path of a CSV file, or a dict of columns such as a pandas `DataFrame`. It has a row for each sample,
    under the names of the states and inputs. `tolerance` says for some of them how far a logged value may be from the
    true one. The others may be off by the rounding of their digits.
    """
    model = problem._checked.model() if isinstance(problem, Certificate) else pose(problem).model()
    source = _arguments.path(log, "log") if isinstance(log, str | os.PathLike) else _to_csv(log)
    steps, mismatches, misses, needed, text = _arguments.tolerating(model, tolerance).compare_log(source)
    return Comparison(steps, mismatches, dict(misses), None if needed is None else dict(needed), text)


def _to_csv(log: Mapping[str, Any]) -> bytes:
    """Every number gets all its digits. Line 1 is the header, so row `k`, counted from 0, is line `k + 2`."""
    if not hasattr(log, "items"):
        raise InputError(f"log: expected a path, or a dict of columns; found {reprlib.repr(log)}")
    columns = {str(name): np.asarray(column, dtype=object) for name, column in log.items()}
    length = max((len(column) for column in columns.values() if column.ndim), default=0)
    for name, column in columns.items():
        # The last sample needs no inputs.
        if column.ndim != 1 or len(column) < length - 1:
            raise InputError(f"log: {name}: expected a column of {length} values; found shape {column.shape}")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    for row in range(length):
        writer.writerow(_cell(column[row]) if row < len(column) else "" for column in columns.values())
    return text.getvalue().encode(errors="replace")


def _cell(value: object) -> str:
    if isinstance(value, int | float | np.integer | np.floating):
        return f"{float(value):.16e}"
    return " ".join(str(value).split())
