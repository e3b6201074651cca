"""Prints the size of an exported envelope: envelope_size.py PROBLEM ENVELOPE."""

import json
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from problem_file import Problem

Array = NDArray[np.float64]
LINES = 2000


def lower_edge(center: Array, generators: Array, at: Array) -> Array:
    """The height of a plane zonotope's lower edge at each abscissa; NaN beside it."""
    rightward = generators * np.where(generators[0] < 0, -1, 1)
    upright = np.abs(generators[1, generators[0] == 0]).sum()
    slanted = rightward[:, generators[0] != 0]
    sides = slanted[:, np.argsort(slanted[1] / slanted[0])]
    corners = (center - sides.sum(1))[:, None] + 2 * np.cumsum(np.c_[np.zeros(2), sides], axis=1)
    return np.asarray(np.interp(at, corners[0], corners[1] - upright, left=np.nan, right=np.nan))


def area(pieces: list[tuple[Array, Array]], left: float, right: float) -> float:
    """The area of a union of plane zonotopes, from its length along many vertical lines."""
    width = (right - left) / LINES
    at = left + width * (np.arange(LINES, dtype=np.float64) + 0.5)
    lows = np.array([lower_edge(center, generators, at) for center, generators in pieces])
    highs = np.array([-lower_edge(-center, generators, -at) for center, generators in pieces])
    order = np.argsort(lows, axis=0)
    covered, length = np.full(LINES, -np.inf), 0.0
    for low, high in zip(np.take_along_axis(lows, order, 0), np.take_along_axis(highs, order, 0), strict=True):
        length += float(np.nansum(np.maximum(high - np.maximum(low, covered), 0)))
        covered = np.fmax(covered, high)
    return length * width


def main() -> None:
    problem = Problem(Path(sys.argv[1]))
    box = np.array(problem.bounds("states"))
    pieces = [
        (np.array(piece["center"][: len(box)], float), np.array(piece["generators"][: len(box)], float))
        for piece in json.loads(Path(sys.argv[2]).read_text())["zonotopes"]
    ]
    ends = [center + side * np.abs(generators).sum(1) for center, generators in pieces for side in (-1, 1)]
    span = np.exp(np.log(np.ptp(ends, axis=0) / np.ptp(box, axis=1)).mean())
    largest = problem.largest_area()
    share = area(pieces, *box[0]) / largest if largest else None
    print(json.dumps({"pieces": len(pieces), "span": span, "share": share}))


if __name__ == "__main__":
    main()
